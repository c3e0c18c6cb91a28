-- Items whose largest order is below the mean demand between orders, or whose room is below the
-- stock that a delivery is expected to leave on the shelf.
SELECT items.sku, items.location
FROM items
JOIN policy USING (item_no)
JOIN demand_profile USING (item_no)
WHERE active AND (
    max_order < coalesce(policy.order_quantity, distribution_mean * policy.review)
    OR storage_capacity < coalesce(order_up_to, reorder_point + policy.order_quantity)
        - distribution_mean * policy.lead_time
)
ORDER BY item_no
