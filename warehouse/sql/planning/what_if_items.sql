-- The figures of each item in `chosen`, as the plan now stands.
SELECT
    items.sku, items.location, description, unit_cost,
    coalesce(order_up_to, reorder_point) AS level,
    -- A centre's level includes its stores'.
    if(supplied_from IS NULL, coalesce(order_up_to, reorder_point + policy.order_quantity), 0)
        AS level_units,
    expected_on_hand AS units,
    expected_on_hand * unit_cost AS stock_value,
    expected_waste AS waste,
    expected_waste * policy.waste_cost AS waste_value,
    csl, fill_rate, expected_cost, calculation, status,
    supplied_from IS NOT NULL OR is_centre IS true AS has_centre,
    distribution_mean AS demand
FROM items
SEMI JOIN chosen USING (sku, location)
JOIN policy USING (item_no)
JOIN demand_profile USING (item_no)
ORDER BY item_no
