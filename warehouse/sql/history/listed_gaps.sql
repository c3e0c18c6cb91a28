-- `cover` says what share of which steps each date of the in-stock file stands for.
CREATE OR REPLACE TEMP TABLE listed_gaps AS
WITH pooled AS (SELECT DISTINCT pooled_location FROM active_rows),

out_of_stock AS (
    -- An item is in stock if any of its rows says so, as with several bins.
    SELECT
        sku,
        CASE WHEN $by_location THEN location ELSE '' END AS held_at,
        CASE WHEN pooled_location IN (FROM pooled) THEN pooled_location END AS place,
        date
    FROM in_stock_rows
    WHERE load_id = $load
    GROUP BY sku, held_at, place, date
    HAVING NOT bool_or(in_stock)
),

-- A row with no location stands for that code at every location.
of_items AS (
    SELECT item_no, place, date
    FROM out_of_stock
    JOIN items ON items.sku = out_of_stock.sku AND items.location = held_at
    UNION
    SELECT item_no, place, date FROM out_of_stock JOIN items USING (sku) WHERE held_at = ''
)

SELECT item_no, place, step_no, sum(share) AS missed
FROM of_items
JOIN cover USING (date)
GROUP BY item_no, place, step_no
