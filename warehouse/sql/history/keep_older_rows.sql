-- Rows of a file's last version, from before the new one begins. They have no line in the new file.
WITH corrected AS (
    SELECT sku, location, date
    FROM demand_rows
    WHERE load_id = $new OR load_id IN (
        SELECT load_id
        FROM loads
        WHERE status = 'active' AND overlap = 'replace' AND $overlap = 'replace'
            AND precedence > (SELECT precedence FROM loads WHERE load_id = $old)
    )
)

SELECT * REPLACE ($new AS load_id, NULL AS line)
FROM demand_rows
ANTI JOIN corrected USING (sku, location, date)
WHERE load_id = $old
    AND date < $start
    AND NOT EXISTS (FROM demand_rows WHERE load_id = $new AND line IS NULL)
    -- If the same content is only read with other options, just the rows kept earlier are copied.
    AND (
        line IS NULL
        OR (SELECT count(DISTINCT content_hash) > 1 FROM loads WHERE load_id IN ($old, $new))
    )
