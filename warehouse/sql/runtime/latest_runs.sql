-- However many runs have failed or been skipped since, the last of each kind stays in view.
SELECT * EXCLUDE (settings, fingerprint)
FROM runs
QUALIFY row_number() OVER (ORDER BY run_id DESC) <= 20
    OR row_number() OVER (PARTITION BY command, status, items IS NULL ORDER BY run_id DESC) = 1
ORDER BY run_id DESC
