-- A file loaded with --overlap add neither replaces rows nor loses any.
WITH contested AS (
    SELECT
        load_id, precedence, sku, location, date, sum(quantity) AS quantity, count(*) AS row_count
    FROM demand_rows
    SEMI JOIN shared USING (date)
    JOIN loads USING (load_id)
    WHERE loads.status = 'active' AND loads.overlap = 'replace'
    GROUP BY load_id, precedence, sku, location, date
),

winners AS (
    SELECT sku, location, date, max(precedence) AS precedence
    FROM contested
    GROUP BY sku, location, date
)

SELECT contested.* EXCLUDE (precedence)
FROM contested
JOIN winners USING (sku, location, date)
WHERE contested.precedence < winners.precedence
