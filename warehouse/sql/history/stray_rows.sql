SELECT
    loads.file,
    demand_rows.line,
    'date is far from all the others' AS reason,
    json_object('sku', sku, 'location', location, 'date', date, 'quantity', quantity)::VARCHAR
        AS row_as_read
FROM demand_rows
JOIN loads USING (load_id)
WHERE loads.status = 'active' AND date NOT BETWEEN $first AND $last
ORDER BY loads.file, demand_rows.line, row_as_read
