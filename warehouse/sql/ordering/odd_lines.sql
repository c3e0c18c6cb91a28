-- The items whose order a person should look at, with the figures that say why.
WITH busiest AS (
    SELECT item_no, max(quantity, 2) AS top_two
    FROM period_demand
    SEMI JOIN (FROM item_needs WHERE units_ordered >= $fewest_units) USING (item_no)
    WHERE quantity > 0
    GROUP BY item_no
),

-- The value that a tenth of the lines exceed. It is never that of the dearest line.
line_values AS (
    SELECT
        fsum(value) AS total_value,
        count(*) AS priced_lines,
        list_sort(list(value))[1 + (9 * (priced_lines - 1)) // 10] AS high_value
    FROM (
        SELECT item_needs.order_quantity * unit_cost AS value
        FROM item_needs JOIN items USING (item_no)
    )
    WHERE value > 0
),

changes AS (
    SELECT
        sku, location, old_level, new_level,
        (new_level + 1) / (old_level + 1) AS level_ratio,
        (new_mean + 1e-9) / (old_mean + 1e-9) AS demand_ratio
    FROM policy_changes
    WHERE abs(new_level - old_level) >= $fewest_units AND least(old_level, new_level) >= 0
        AND NOT regexp_matches(changed_input, 'period|policy|active')
),

lines AS (
    SELECT
        item_no, on_hand, units_needed, units_ordered, units_uncapped, max_order, storage_capacity,
        unknown_stores, old_level, new_level, needs.next_order_date, extra_waste,
        needs.order_quantity - units_needed AS extra_units,
        extra_waste > extra_units / 2 AND extra_units > 0 AS would_expire,
        needs.status = 'not_due' AND remedy <> 'none' AS may_not_last,
        policy.review + policy.lead_time AS horizon,
        -- The second busiest period, because the busiest may be the error.
        top_two[-1] * horizon AS usual_most,
        greatest(profile.mean, distribution_mean, echelon_mean) * periods_per_year AS yearly,
        needs.order_quantity * unit_cost AS value,
        value / total_value AS value_share,
        -- Where customers wait, some systems show what they are owed as negative stock.
        on_hand < if(shortage = 'backorder', -greatest(needs.order_up_to, needs.reorder_point, 0), 0)
            AS is_negative,
        NOT thin_history AND lent_periods IS NULL AND is_centre IS NOT true
            -- A lot that the policy chose is its usual order.
            AND units_needed - extra_cover
                - coalesce(policy.order_quantity, policy.order_up_to - policy.reorder_point - 1, 0)
                > $times_usual * usual_most AS is_above_usual,
        units_ordered >= $fewest_units AND units_ordered + least(position, 0) > greatest(
            yearly * greatest(2 * horizon / periods_per_year, 1), $times_usual * top_two[1]
        ) AS is_above_year,
        (units_ordered > 0 AND level_ratio >= $level_jump * greatest(demand_ratio, 1))
            OR (position < old_level AND level_ratio * $level_jump <= least(demand_ratio, 1))
            AS has_jumped,
        priced_lines > 2 AND value > $times_value * high_value AND value_share >= $share_of_value
            AS is_dear,
        units_ordered > least(max_order, storage_capacity) AS is_above_limit,
        units_ordered < units_uncapped AS is_capped,
        units_ordered + if(is_above_limit, 0, coalesce(pack_size, 1)) > max_order
            AS is_by_max_order
    FROM item_needs AS needs
    JOIN items USING (item_no)
    JOIN stock_positions USING (item_no)
    JOIN policy USING (item_no)
    JOIN demand_profile AS profile USING (item_no)
    LEFT JOIN busiest USING (item_no)
    -- A centre's history and level follow its stores', which are checked themselves.
    LEFT JOIN changes
        ON changes.sku = items.sku AND changes.location = items.location AND is_centre IS NOT true
    CROSS JOIN line_values
)

FROM lines
WHERE is_negative OR is_above_usual OR is_above_year OR has_jumped OR is_dear OR is_above_limit
    OR is_capped OR may_not_last OR would_expire OR unknown_stores > 0
ORDER BY item_no
