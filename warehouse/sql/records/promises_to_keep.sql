-- Single precision halves the size of the records. The rival is the mean of the latest periods.
WITH latest AS (SELECT max(period_no) AS last_period FROM periods WHERE in_fit),

recent AS (
    SELECT
        item_no,
        sum(quantity) FILTER (in_fit) AS units,
        count(*) FILTER (NOT in_fit) AS unobserved
    FROM period_demand
    JOIN items USING (item_no)
    CROSS JOIN latest
    WHERE period_no
        BETWEEN greatest(last_period - $rival_periods + 1, launch_period_no, 0) AND last_period
    GROUP BY item_no
)

SELECT
    items.sku, items.location, policy.review, policy.lead_time, order_up_to, reorder_point,
    policy.order_quantity, min_order, pack_size, pattern, volume_class, next_order_date,
    if(is_centre, NULL, csl)::FLOAT AS csl,
    supplied_from IS NOT NULL AS has_centre,
    expected_waste IS DISTINCT FROM 0 AS expires,
    coalesce(
        units / (
            least($rival_periods, last_period + 1 - greatest(launch_period_no, 0)) - unobserved
        ),
        0
    )::FLOAT AS rival
FROM items
JOIN policy USING (item_no)
JOIN demand_profile USING (item_no)
LEFT JOIN recent USING (item_no)
CROSS JOIN latest
ORDER BY item_no
