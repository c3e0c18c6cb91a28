SELECT * EXCLUDE (as_of, run_id)
FROM stock_health
WHERE state <> 'ok'
ORDER BY
    list_position(['out', 'at_risk', 'excess', 'dead'], state),
    shortage_value + excess_value DESC NULLS LAST,
    sku,
    location
