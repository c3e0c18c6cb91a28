FROM stock_health
WHERE excess_units > 0
ORDER BY excess_value DESC NULLS LAST, excess_units DESC, sku, location
LIMIT $most
