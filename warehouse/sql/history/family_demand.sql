-- A family's demand is its members' sum. One being out of stock counts only while it was the one
-- on sale: from its first sale to its last, or to the next one's first.
CREATE OR REPLACE TEMP TABLE family_demand AS
WITH turns AS (
    SELECT
        *,
        if(row_number() OVER in_order = 1, -1, first_sale) AS turn_start,
        lead(first_sale) OVER in_order AS next_start,
        if(item_no = successor_no, $periods, greatest(last_sale, coalesce(next_start - 1, $periods)))
            AS turn_end,
        max(last_sale) OVER (in_order ROWS UNBOUNDED PRECEDING) AS sold_until,
        bool_or(item_no = successor_no AND sales IS NOT NULL) OVER (PARTITION BY successor_no)
            AS successor_has_sold
    FROM families
    WINDOW in_order AS (PARTITION BY successor_no ORDER BY first_sale NULLS LAST, item_no)
),

-- Between one's last sale and the next one's first, there may have been nothing to sell.
handovers AS (
    SELECT
        successor_no,
        unnest(range(sold_until + 1, coalesce(next_start, $periods))) AS period_no
    FROM turns
    WHERE (
        next_start IS NOT NULL OR (NOT successor_has_sold AND $periods - sold_until <= $longest_wait)
    ) AND pow(
        1 - (sales - 1) / (last_sale - first_sale + 1),
        greatest(coalesce(next_start, $periods) - sold_until - 1, 0)
    ) < $chance
),

parts AS (
    SELECT successor_no, period_demand.* EXCLUDE (item_no)
    FROM period_demand
    JOIN turns USING (item_no)
    WHERE net <> 0 OR period_no BETWEEN turn_start AND turn_end
    UNION ALL BY NAME
    SELECT *, false AS in_fit, 0 AS net, false AS observed FROM handovers
)

SELECT
    successor_no AS item_no,
    period_no,
    greatest(round(sum(net), 6), 0) AS quantity,
    bool_and(in_fit) AS in_fit,
    round(sum(net), 6) AS net,
    bool_and(observed) AS observed,
    sum(lost) AS lost,
    min(in_stock_share) AS in_stock_share,
    max(promotion_share) AS promotion_share
FROM parts
GROUP BY successor_no, period_no
ORDER BY item_no
