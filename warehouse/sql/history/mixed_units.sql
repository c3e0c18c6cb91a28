SELECT sku, string_agg(unit || ' in ' || parse_filename(file), ', ' ORDER BY load_id) AS units
FROM (
    SELECT DISTINCT ON (sku, unit) sku, unit, file, load_id
    FROM load_units
    JOIN loads USING (load_id)
    WHERE status = 'active'
    ORDER BY load_id
)
GROUP BY sku
HAVING count(*) > 1
ORDER BY sku
