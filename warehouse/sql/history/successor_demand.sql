-- A successor's demand is the sum over its group. A member's stock-outs count only while it was the
-- item on sale: from its first sale until its last, or until the next member's first.
CREATE OR REPLACE TEMP TABLE successor_demand AS
WITH time_on_sale AS (
    SELECT
        *,
        if(row_number() OVER in_order = 1, -1, first_sale) AS on_sale_from,
        lead(first_sale) OVER in_order AS next_start,
        if(item_no = successor_no, $periods, greatest(last_sale, coalesce(next_start - 1, $periods)))
            AS on_sale_until,
        max(last_sale) OVER (in_order ROWS UNBOUNDED PRECEDING) AS sold_until,
        bool_or(item_no = successor_no AND sales IS NOT NULL) OVER (PARTITION BY successor_no)
            AS successor_has_sold
    FROM successor_groups
    WINDOW in_order AS (PARTITION BY successor_no ORDER BY first_sale NULLS LAST, item_no)
),

-- Between one member's last sale and the next member's first, there may have been nothing to sell.
handovers AS (
    SELECT
        successor_no,
        unnest(range(sold_until + 1, coalesce(next_start, $periods))) AS period_no
    FROM time_on_sale
    WHERE (
        next_start IS NOT NULL OR (NOT successor_has_sold AND $periods - sold_until <= $longest_wait)
    ) AND pow(
        1 - (sales - 1) / (last_sale - first_sale + 1),
        greatest(coalesce(next_start, $periods) - sold_until - 1, 0)
    ) < $chance
),

parts AS (
    SELECT
        successor_no,
        period_demand.* EXCLUDE (item_no) REPLACE (net * factor AS net, lost * factor AS lost)
    FROM period_demand
    JOIN time_on_sale USING (item_no)
    WHERE net <> 0 OR period_no BETWEEN on_sale_from AND on_sale_until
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
