SELECT
    supplied_from,
    coalesce(sum(quantity), 0)::DOUBLE AS units,
    count(*) FILTER (quantity > 0) AS items,
    count(DISTINCT location) FILTER (quantity > 0) AS stores,
    sum(value) FILTER (quantity > 0) AS value,
    count(*) FILTER (quantity > 0 AND value IS NULL) AS items_without_cost,
    sum(wanted - quantity)::DOUBLE AS not_shipped,
    count(*) FILTER (wanted > 0 AND quantity IS NULL) AS unknown_lines
FROM shipments
GROUP BY supplied_from
ORDER BY supplied_from
