-- The rows dated on one of the days in `strays`, as rows of `rejected_rows`.
SELECT
    loads.file,
    active_rows.line,
    $reason AS reason,
    json_object('sku', sku, 'location', location, 'date', date, 'quantity', quantity)::VARCHAR
        AS row_as_read
FROM active_rows
SEMI JOIN strays USING (date)
JOIN loads USING (load_id)
WHERE left_out IS NULL
ORDER BY loads.file, active_rows.line, row_as_read
