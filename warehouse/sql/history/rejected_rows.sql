SELECT load_rejects.* EXCLUDE (load_id)
FROM load_rejects
SEMI JOIN loads ON loads.load_id = load_rejects.load_id AND loads.status = 'active'
ORDER BY file, line
