SELECT
    loads.file,
    repeated,
    sum(superseded_days.row_count)::BIGINT AS row_count,
    round(coalesce(sum(superseded_days.quantity), 0), 6) AS units
FROM superseded_days
JOIN loads USING (load_id)
GROUP BY loads.file, repeated
ORDER BY loads.file
