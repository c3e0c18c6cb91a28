SELECT
    policy.sku, policy.location, run_id, $period AS period,
    policy.policy, review, lead_time, target, measure, shortage,
    order_up_to, reorder_point, order_quantity,
    csl, fill_rate, expected_on_hand, calculation, status,
    periods, mean, variance, demand_model, distribution_mean, distribution_variance
FROM policy
JOIN demand_profile USING (item_no)
ORDER BY item_no
