-- The steps in which a pooled item was out of stock at some of its locations but not at all, and
-- the demand lost. Each such location is taken to have missed its usual sales while in stock.
CREATE OR REPLACE TEMP TABLE pooled_gaps AS
WITH seen AS (
    SELECT
        item_no, place, step_no,
        greatest(sum(quantity), 0) AS sold,
        least(round(max(missed), 9), 1) AS missed
    FROM (
        SELECT
            item_no, pooled_location AS place, step_no, coalesce(quantity, 0) AS quantity,
            coalesce(quantity IS NULL OR NOT in_stock, false)::INTEGER AS missed
        FROM counted_rows
        WHERE pooled_location IS NOT NULL
        UNION ALL
        SELECT item_no, place, step_no, 0, missed FROM listed_gaps WHERE place IS NOT NULL
    )
    GROUP BY ALL
),

open_steps AS (SELECT place, count(DISTINCT step_no) AS steps FROM seen GROUP BY place),

usual AS (
    SELECT
        item_no,
        place,
        coalesce(sum(sold) FILTER (missed < 1), 0) / greatest(any_value(steps) - sum(missed), 1)
            AS rate,
        count(*) OVER (PARTITION BY item_no) AS places
    FROM seen
    JOIN open_steps USING (place)
    GROUP BY item_no, place
)

SELECT item_no, step_no, sum(greatest(missed * rate - if(missed = 1, sold, 0), 0)) AS lost
FROM seen
JOIN usual USING (item_no, place)
WHERE missed > 0
GROUP BY item_no, step_no
HAVING count(*) < any_value(places)
