-- Plain sums. The rules for returns, gaps and fractions later change only the rows they concern.
-- Grouping is half the cost of this query, so it is skipped if no item has two rows in one period.
WITH summed AS (
    -- Rounded, so that floating-point error can't add a unit.
    SELECT item_no, period_no, round(sum(quantity), 6) AS net
    FROM counted_rows
    WHERE quantity <> 0 AND $repeats
    GROUP BY item_no, period_no
    UNION ALL
    SELECT item_no, period_no, quantity FROM counted_rows WHERE quantity <> 0 AND NOT $repeats
)

SELECT
    item_no,
    period_no,
    greatest(net, 0) AS quantity,
    period_no BETWEEN 0 AND $periods - 1 AS in_fit,
    net,
    true AS observed
-- In this order, a batch of items is read without a scan of the others.
FROM (FROM summed ORDER BY item_no)
