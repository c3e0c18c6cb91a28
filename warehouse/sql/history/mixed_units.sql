-- Items whose unit differs between files, with each unit and the first file that uses it.
SELECT sku, list({'unit': unit, 'file': parse_filename(file)} ORDER BY load_id) AS uses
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
