SELECT *
FROM runs
WHERE status = 'published' AND command IN ('run', 'unload', 'optimise')
ORDER BY run_id DESC
LIMIT 1
