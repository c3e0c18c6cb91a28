-- All that is published about each item in `wanted`.
SELECT
    wanted.*,
    policy.* EXCLUDE (sku, location),
    demand_profile.* EXCLUDE (sku, location),
    coalesce(order_up_to, reorder_point) AS level,
    policy.expected_on_hand * unit_cost AS stock_value,
    description, category, supplier, unit_cost, min_order, pack_size, lead_time_law, items.current_level,
    active IS NOT false AS active, replaced_by, "like", lent_periods, stopped,
    min_level, max_level, shelf_life, supplied_from, is_centre,
    items.order_quantity AS given_order_quantity,
    today.csl AS current_csl,
    today.fill_rate AS current_fill_rate,
    today.calculation AS current_calculation
FROM wanted
JOIN policy USING (sku, location)
JOIN demand_profile USING (sku, location)
JOIN items USING (sku, location)
LEFT JOIN current_levels AS today USING (sku, location)
ORDER BY place
