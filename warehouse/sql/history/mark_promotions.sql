-- Record the share of each period's trading steps in which an item was on promotion.
WITH lengths AS (
    SELECT period_no, count(*) AS steps FROM trading GROUP BY period_no
),

promoted AS (
    SELECT item_no, period_no, least(count(DISTINCT step_no) / any_value(steps), 1) AS share
    FROM counted_rows
    JOIN lengths USING (period_no)
    WHERE promotion
    GROUP BY item_no, period_no
    ORDER BY item_no
)

MERGE INTO period_demand
USING promoted USING (item_no, period_no)
WHEN MATCHED THEN UPDATE SET promotion_share = share
WHEN NOT MATCHED THEN
    INSERT (item_no, period_no, quantity, in_fit, net, observed, promotion_share)
    VALUES (
        promoted.item_no, promoted.period_no, 0, promoted.period_no BETWEEN 0 AND $periods - 1, 0,
        true, share
    )
