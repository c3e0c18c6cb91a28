SELECT
    sku, location, description, policy.policy, order_up_to, reorder_point, policy.order_quantity,
    policy.target, measure, policy.csl, policy.fill_rate, policy.expected_on_hand, safety_stock,
    unit_cost,
    policy.expected_on_hand * unit_cost AS stock_value,
    (SELECT arg_max(period, run_id) FROM runs WHERE status = 'published') AS period,
    policy.review, policy.lead_time, shortage,
    distribution_mean AS mean_demand,
    pattern, volume_class, thin_history,
    items.current_level,
    today.csl AS current_csl,
    today.fill_rate AS current_fill_rate,
    coalesce(today.calculation, policy.calculation) AS calculation,
    status,
    policy.run_id
FROM policy
JOIN items USING (sku, location)
JOIN demand_profile USING (sku, location)
LEFT JOIN current_levels AS today USING (sku, location)
ORDER BY sku, location
