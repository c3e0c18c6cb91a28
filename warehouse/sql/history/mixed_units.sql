-- Items whose unit differs between files, with each unit and the first file that uses it.
SELECT sku, list({'unit': unit, 'file': parse_filename(file)} ORDER BY precedence) AS uses
FROM (
    SELECT DISTINCT ON (sku, unit) sku, unit, file, precedence
    FROM load_units
    JOIN loads USING (load_id)
    WHERE status = 'active'
    ORDER BY precedence
)
GROUP BY sku
HAVING count(*) > 1
ORDER BY sku
