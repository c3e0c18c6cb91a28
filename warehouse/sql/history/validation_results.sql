SELECT load_checks.* EXCLUDE (load_id)
FROM load_checks
SEMI JOIN loads ON loads.load_id = load_checks.load_id AND loads.status = 'active'
ORDER BY file, check_name, message
