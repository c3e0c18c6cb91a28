-- The items from which a demand model's sample is drawn: those with demand before a period.
SELECT item_no, sku, location
FROM items
WHERE item_no IN (
    SELECT item_no FROM period_demand WHERE in_fit AND quantity > 0 AND period_no < $before
)
ORDER BY item_no
