-- Each item that is like another: when its own history starts, and whose demand it gets before.
CREATE OR REPLACE TEMP TABLE loans AS
WITH borrowers AS (
    SELECT item_no, sku, location, "like", launch_period_no FROM items WHERE "like" IS NOT NULL
),

sales AS (
    SELECT item_no, sku, location, min(period_no) AS first_sale, sum(quantity) AS units
    FROM period_demand
    JOIN (
        FROM items WHERE sku IN (SELECT sku FROM borrowers UNION ALL SELECT "like" FROM borrowers)
    ) USING (item_no)
    WHERE quantity > 0
    GROUP BY ALL
),

first_sales AS (
    SELECT sku, min(first_sale) AS first_anywhere FROM sales GROUP BY sku
),

-- A new code that sells elsewhere has been on sale here too, unless it has a row for this place.
started AS (
    SELECT
        borrowers.*,
        greatest(
            least(
                coalesce(
                    launch_period_no,
                    first_sale,
                    if(own.sku IS NULL AND borrowers.sku <> "like", first_anywhere, NULL)
                ),
                $periods
            ),
            0
        ) AS start_no
    FROM borrowers
    LEFT JOIN sales USING (item_no, sku, location)
    LEFT JOIN first_sales USING (sku)
    LEFT JOIN (SELECT sku, location FROM listed_items) AS own
        ON own.sku = borrowers.sku AND own.location = borrowers.location
),

-- The lender at the same location, or else where it sells a middling amount.
lenders AS (
    SELECT
        started.item_no,
        sales.item_no AS lender_no,
        start_no - greatest(first_sale, 0) AS lent_periods,
        sales.location = started.location AS is_here,
        abs(units - median(units) OVER (PARTITION BY started.item_no)) AS distance
    FROM started
    JOIN sales ON sales.sku = started."like"
    WHERE greatest(first_sale, 0) < start_no AND $periods - start_no < $enough
        AND sales.item_no <> started.item_no
)

SELECT *, $periods - start_no < $enough AS is_new
FROM started
LEFT JOIN (
    SELECT DISTINCT ON (item_no) item_no, lender_no, lent_periods
    FROM lenders
    ORDER BY item_no, is_here DESC, distance, lender_no
) USING (item_no)
