-- The items that expire, and have stock on hand with no expiry date.
SELECT count(*) AS items
FROM stock_positions
SEMI JOIN (FROM items WHERE shelf_life > 0) USING (item_no)
WHERE on_hand - coalesce(list_sum([lot.units FOR lot IN lots]), 0) > 1e-6
