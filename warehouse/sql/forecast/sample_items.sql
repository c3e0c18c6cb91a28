-- The hash makes the choice depend on neither the order of loading nor any later demand.
WITH sampled AS (
    SELECT *
    FROM items
    WHERE item_no IN (
        SELECT item_no FROM period_demand WHERE in_fit AND quantity > 0 AND period_no < $before
    )
    ORDER BY md5_number(sku || chr(31) || location), item_no
    LIMIT $most
)

SELECT * FROM sampled ORDER BY item_no
