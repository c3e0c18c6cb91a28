-- Totals at the levels in use today and at the planned levels, over the items that have both.
SELECT
    count(*) AS items,
    count(*) FILTER (overstock > 0) AS over_items,
    count(*) FILTER (understock > 0) AS under_items,
    sum(overstock)::DOUBLE AS overstock,
    sum(understock)::DOUBLE AS understock,
    sum(overstock_value) AS overstock_value,
    sum(understock_value) AS understock_value,
    avg(today.csl) AS csl,
    avg(planned.csl) AS planned_csl,
    sum(today.fill_rate * distribution_mean)
        / nullif(sum(distribution_mean) FILTER (today.fill_rate IS NOT NULL), 0) AS fill_rate,
    sum(planned.fill_rate * distribution_mean)
        / nullif(sum(distribution_mean) FILTER (planned.fill_rate IS NOT NULL), 0) AS planned_fill_rate,
    sum(today.expected_on_hand) AS on_hand,
    sum(planned.expected_on_hand) AS planned_on_hand,
    sum(today.expected_on_hand * unit_cost) AS stock_value,
    sum(planned.stock_value) AS planned_stock_value,
    count(*) FILTER (today.calculation = 'approximate') AS approximate_items
FROM current_levels AS today
JOIN planned USING (sku, location)
WHERE recommended_level IS NOT NULL
