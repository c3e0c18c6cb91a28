-- The items in one state, ordered by the date they run out and then by the value of the shortage.
SELECT
    health.sku, health.location, health.description, health.on_hand, health.on_order, health.risk,
    health.run_out_date, order_quantity, calculation,
    -- With a risk below 50%, the date lies beyond review + lead_time, so it is approximate.
    calculation = 'approximate' OR health.risk < 0.5 AS is_date_approximate
FROM stock_health AS health
JOIN order_proposals USING (sku, location)
WHERE state = $state
ORDER BY
    if(state = 'out', NULL, health.run_out_date), shortage_value DESC NULLS LAST,
    shortage_units DESC, health.risk DESC, sku, location
LIMIT $most
