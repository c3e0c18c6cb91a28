-- A file loaded with --overlap add neither replaces rows nor loses any.
SELECT
    load_id,
    min(date) AS first,
    max(date) AS last,
    sum(stored_rows)::BIGINT AS row_count,
    list(DISTINCT location) AS locations
FROM row_days
JOIN loads USING (load_id)
WHERE overlap = 'replace'
GROUP BY load_id, precedence
ORDER BY precedence
