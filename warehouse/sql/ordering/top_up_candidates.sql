-- The items that may be added to each order that is short of its minimum and can't wait.
SELECT
    dense_rank() OVER (ORDER BY short.supplier, short.location) - 1 AS order_no,
    short.min_order_value - needed_value AS missing,
    item_no, unit_cost, min_order, pack_size, policy.review, policy.lead_time,
    distribution_mean, coming_means, units_ordered,
    position + units_ordered - safety_stock AS above_safety
FROM supplier_needs AS short
JOIN items USING (supplier, location)
JOIN item_needs USING (item_no)
JOIN stock_positions USING (item_no)
JOIN policy USING (item_no)
JOIN demand_profile USING (item_no)
WHERE verdict = 'top_up' AND unit_cost > 0 AND above_safety IS NOT NULL
    AND (NOT is_dead OR ($with_stopped AND stopped AND active))
    -- A level of 0 in spite of demand means that the item is not worth stocking.
    AND (order_up_to IS DISTINCT FROM 0 OR distribution_mean = 0)
ORDER BY order_no, item_no
