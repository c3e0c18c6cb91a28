SELECT *
FROM runs
WHERE status = 'published' AND command IN ('run', 'unload', 'optimise --keep', 'optimise --drop')
ORDER BY run_id DESC
LIMIT 1
