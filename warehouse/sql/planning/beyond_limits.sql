-- Items whose largest order is below the mean demand between orders, or whose room is below the
-- stock that a delivery is expected to leave on the shelf.
WITH supplied AS (
    SELECT items.sku, supplied_from AS location, sum(distribution_mean) AS stores_mean
    FROM items
    JOIN demand_profile USING (item_no)
    WHERE supplied_from IS NOT NULL AND active
    GROUP BY ALL
)

SELECT items.sku, items.location
FROM items
LEFT JOIN supplied USING (sku, location)
JOIN policy USING (item_no)
JOIN demand_profile USING (item_no)
WHERE active AND (
    max_order < coalesce(
        policy.order_quantity, (distribution_mean + coalesce(stores_mean, 0)) * policy.review
    )
    OR storage_capacity < if(
        is_centre,
        expected_on_hand + (distribution_mean + stores_mean) * (policy.review + 1) / 2,
        coalesce(order_up_to, reorder_point + policy.order_quantity)
            - distribution_mean * policy.lead_time
    )
)
ORDER BY item_no
