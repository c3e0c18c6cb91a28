SELECT
    *, to_location AS location,
    count(*) OVER () AS lines, sum(quantity::DOUBLE) OVER () AS total_units,
    sum(value) OVER () AS total_value
FROM transfers
ORDER BY value DESC NULLS LAST, quantity DESC, sku, from_location, to_location
LIMIT $most
