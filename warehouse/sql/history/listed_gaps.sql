-- `cover` says what share of which steps each date of the in-stock file stands for.
CREATE OR REPLACE TEMP TABLE listed_gaps AS
WITH out_of_stock AS (
    -- An item is in stock if any of its rows says so, as with several bins.
    SELECT sku, CASE WHEN $by_location THEN location ELSE '' END AS place, date
    FROM in_stock_rows
    WHERE load_id = $load
    GROUP BY sku, place, date
    HAVING NOT bool_or(in_stock)
),

-- A row with no location stands for that code at every location.
of_items AS (
    SELECT item_no, date
    FROM out_of_stock
    JOIN items ON items.sku = out_of_stock.sku AND items.location = place
    UNION
    SELECT item_no, date FROM out_of_stock JOIN items USING (sku) WHERE place = ''
)

SELECT item_no, step_no, sum(share) AS missed
FROM of_items
JOIN cover USING (date)
GROUP BY item_no, step_no
