SELECT
    *, count(*) OVER () AS lines, sum(quantity) OVER () AS total_units,
    sum(value) OVER () AS total_value
FROM cancellations
ORDER BY value DESC NULLS LAST, quantity DESC, sku, location, due_date
LIMIT $most
