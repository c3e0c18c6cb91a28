WITH sized AS (
    SELECT
        *,
        state IN ('out', 'at_risk') AS is_short,
        if(is_short, shortage_units, excess_units) AS units,
        if(is_short, shortage_value, excess_value) AS value
    FROM stock_health
    WHERE state <> 'ok'
)

SELECT
    state,
    count(*) AS items,
    sum(units) AS units,
    sum(value) AS value,
    count(*) FILTER (value IS NULL) AS items_without_cost,
    min_by({'sku': sku, 'location': location}, (-coalesce(value, 0), -units, sku, location), 3)
        AS examples
FROM sized
GROUP BY state
