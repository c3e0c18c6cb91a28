-- Each item's levels, and whether they differ enough from its old levels to export. The old levels
-- are those in the item file, or else those of the previous plan.
WITH before AS (
    FROM policy_history
    WHERE run_id = (
        SELECT max(run_id) FROM policy_history WHERE run_id < (SELECT max(run_id) FROM policy)
    )
),

compared AS (
    SELECT
        sku, location, description, supplier, active IS NOT false AS active,
        is_centre IS true AS is_centre,
        policy.reorder_point, policy.order_up_to, policy.order_quantity,
        greatest(ceil(round(safety_stock, 6)), 0)::BIGINT AS safety_stock,
        policy.review, policy.lead_time, min_order, pack_size, current_level, current_reorder_point,
        policy.calculation,
        coalesce(expected_waste, 0) > 0 AS expires,
        -- As it was given, unless the plan follows the receipts, and never so long that it would be
        -- read back in as more periods. An older release's plan doesn't say what was given.
        CASE
            WHEN lead_time_source <> 'receipts' THEN least(
                ceil(round(coalesce(given_lead_time * $period_days, $default_days), 4)),
                floor(round((policy.lead_time - coalesce(safety_lead_time, 0)) * $period_days, 4))
            )
            ELSE floor(policy.lead_time * $period_days)
        END::BIGINT AS lead_time_days,
        coalesce(policy.order_up_to, policy.reorder_point) AS level,
        coalesce(current_level, before.order_up_to, before.reorder_point) AS old_level,
        -- The policy's second parameter, if any: Q under (s, Q), or s under min-max.
        if(policy.order_up_to IS NULL, policy.order_quantity, policy.reorder_point) AS other,
        CASE
            WHEN policy.order_up_to IS NULL
                THEN if(current_level IS NULL, before.order_quantity, items.order_quantity)
            ELSE if(current_level IS NULL, before.reorder_point, current_reorder_point)
        END AS old_other
    FROM policy
    JOIN items USING (sku, location)
    LEFT JOIN before USING (sku, location)
)

SELECT
    *,
    coalesce(abs(level - old_level) > $units + $share * old_level + 1e-9, true)
    OR coalesce(abs(other - old_other) > $units + $share * abs(old_other) + 1e-9, false) AS moved
FROM compared
ORDER BY sku, location
