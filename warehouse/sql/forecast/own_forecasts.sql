-- `spread` gives each date's share in each period, and `versions` when each `made_on` was known.
WITH by_version AS (
    SELECT item_no, period_no, known_from, rows.made_on, sum(quantity * weight) AS quantity
    FROM forecast_rows AS rows
    JOIN items USING (sku, location)
    JOIN spread USING (date)
    JOIN versions ON versions.made_on IS NOT DISTINCT FROM rows.made_on
    WHERE load_id = $load AND quantity IS NOT NULL
    GROUP BY ALL
)

SELECT item_no, period_no, known_from, round(quantity, 9) AS quantity
FROM by_version
QUALIFY row_number() OVER (PARTITION BY item_no, period_no, known_from ORDER BY made_on DESC) = 1
ORDER BY item_no, period_no, known_from
