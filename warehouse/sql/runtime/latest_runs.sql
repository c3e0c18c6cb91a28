-- The last 20 runs, and the last run of each command and status however old it is.
SELECT * EXCLUDE (settings, fingerprint)
FROM runs
QUALIFY row_number() OVER (ORDER BY run_id DESC) <= 20
    OR row_number() OVER (PARTITION BY command, status, items IS NULL ORDER BY run_id DESC) = 1
ORDER BY run_id DESC
