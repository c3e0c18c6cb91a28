SELECT
    count(*) AS items,
    -- A centre's level includes its stores'.
    coalesce(
        sum(coalesce(order_up_to, reorder_point + policy.order_quantity))
            FILTER (supplied_from IS NULL),
        0
    )::BIGINT AS level_units,
    coalesce(sum(expected_on_hand), 0) AS on_hand_units,
    sum(expected_on_hand * unit_cost) AS on_hand_value,
    count(*) FILTER (expected_on_hand > 0 AND unit_cost IS NULL) AS items_without_cost,
    sum(expected_cost) AS expected_cost,
    count(*) FILTER (expected_cost IS NULL) AS unpriced_items,
    avg(csl) AS csl,
    sum(fill_rate * distribution_mean)
        / nullif(sum(distribution_mean) FILTER (fill_rate IS NOT NULL), 0) AS fill_rate,
    count(*) FILTER (calculation = 'approximate') AS approximate_items,
    min(policy.review) AS least_review,
    max(policy.review) AS most_review,
    min(policy.lead_time) AS least_lead_time,
    max(policy.lead_time) AS most_lead_time,
    min(policy.target) AS least_target,
    max(policy.target) AS most_target
FROM policy
JOIN demand_profile USING (sku, location)
JOIN items USING (sku, location)
