-- One row per item in a range, with what RESULT_RULES measure. Null means that a rule doesn't apply.
WITH planned AS (
    SELECT
        item_no, policy.status, policy.measure, policy.target, csl, fill_rate, expected_on_hand,
        pooled_service - pooled_target AS pooled_above_target,
        coalesce(order_up_to, reorder_point) AS level,
        policy.status IS DISTINCT FROM 'unsolved' AS solved,
        distribution_mean IS DISTINCT FROM 0
            AND policy.status NOT IN ('inactive', 'replaced', 'short_life') AS has_service
    FROM policy
    LEFT JOIN demand_profile USING (item_no)
    WHERE item_no >= $start AND item_no < $stop
)

SELECT
    item_no,
    count(planned.item_no) OVER (PARTITION BY item_no) AS policies,
    (
        solved
        AND (level + expected_on_hand IS NULL OR (has_service AND csl + fill_rate IS NULL))
    )::BIGINT::DOUBLE AS missing_figures,
    csl,
    fill_rate,
    expected_on_hand,
    -- An optimised level serves the catalogue's goal, so it may be below the item's target. So
    -- may one that a bound has moved, or whose stock expires before the next delivery. The stores
    -- of a centre meet their target together.
    CASE
        WHEN is_centre OR supplied_from IS NOT NULL THEN pooled_above_target
        WHEN solved
            AND coalesce(status NOT IN ('optimised', 'min_level', 'max_level', 'short_life'), true)
            THEN if(measure = 'csl', csl, fill_rate) - planned.target
    END AS above_target
FROM (
    SELECT item_no, is_centre, supplied_from FROM items WHERE item_no >= $start AND item_no < $stop
)
LEFT JOIN planned USING (item_no)
