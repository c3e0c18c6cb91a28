-- Each centre that has demand of its own, compared with its stores' demand for the same codes. The
-- differences of every $block periods in a row are squared one by one, and also after adding them up.
WITH with_demand AS (
    SELECT sku, location AS centre
    FROM items
    SEMI JOIN (FROM period_demand WHERE quantity > 0) USING (item_no)
    WHERE is_centre
),

members AS (
    SELECT item_no, sku, centre, is_centre
    FROM (SELECT *, coalesce(supplied_from, location) AS centre FROM items)
    SEMI JOIN with_demand USING (sku, centre)
),

by_period AS (
    SELECT
        sku, centre, period_no,
        sum(if(is_centre, quantity, 0))::DOUBLE AS own,
        sum(if(is_centre, 0, quantity))::DOUBLE AS theirs
    FROM period_demand
    JOIN members USING (item_no)
    GROUP BY ALL
),

by_block AS (
    SELECT
        centre, own, theirs,
        sum(own - theirs) OVER block AS difference,
        sum((own - theirs) ^ 2) OVER block AS squares
    FROM by_period
    WINDOW block AS (PARTITION BY sku, centre ORDER BY period_no RANGE $block - 1 PRECEDING)
)

SELECT
    centre AS location,
    any_value(sells) AS sells,
    sum(own) AS units,
    sum(theirs) AS store_units,
    sum(squares) AS squares,
    sum(difference ^ 2) AS block_squares
FROM by_block
LEFT JOIN listed_locations ON listed_locations.location = centre
GROUP BY centre
ORDER BY centre
