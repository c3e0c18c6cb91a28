-- For each item with a `like`: when its own history starts, and which item's demand stands in for
-- the time before.
CREATE OR REPLACE TEMP TABLE similar_item_matches AS
WITH new_items AS (
    SELECT item_no, sku, location, "like", launch_period_no FROM items WHERE "like" IS NOT NULL
),

sales AS (
    SELECT item_no, sku, location, min(period_no) AS first_sale, sum(quantity) AS units
    FROM period_demand
    JOIN (
        FROM items WHERE sku IN (SELECT sku FROM new_items UNION ALL SELECT "like" FROM new_items)
    ) USING (item_no)
    WHERE quantity > 0
    GROUP BY ALL
),

first_sales AS (
    SELECT sku, min(first_sale) AS first_anywhere FROM sales GROUP BY sku
),

-- A new item that sells elsewhere is assumed to be on sale here too, unless the item file has a row
-- for this location.
started AS (
    SELECT
        new_items.*,
        greatest(
            least(
                coalesce(
                    launch_period_no,
                    first_sale,
                    if(own.sku IS NULL AND new_items.sku <> "like", first_anywhere, NULL)
                ),
                $periods
            ),
            0
        ) AS start_no
    FROM new_items
    LEFT JOIN sales USING (item_no, sku, location)
    LEFT JOIN first_sales USING (sku)
    LEFT JOIN (SELECT sku, location FROM listed_items) AS own
        ON own.sku = new_items.sku AND own.location = new_items.location
),

-- An item that is no longer new gets a match too, because a backtest replays its first periods.
-- Prefer the similar item at the same location, and else where its sales are nearest the median.
candidates AS (
    SELECT
        started.item_no,
        sales.item_no AS similar_item_no,
        start_no - greatest(first_sale, 0) AS lent_periods,
        sales.location = started.location AS is_here,
        abs(units - median(units) OVER (PARTITION BY started.item_no)) AS distance
    FROM started
    JOIN sales ON sales.sku = started."like"
    WHERE greatest(first_sale, 0) < start_no AND sales.item_no <> started.item_no
)

SELECT *, $periods - start_no < $enough AS is_new
FROM started
LEFT JOIN (
    SELECT DISTINCT ON (item_no) item_no, similar_item_no, lent_periods
    FROM candidates
    ORDER BY item_no, is_here DESC, distance, similar_item_no
) USING (item_no)
