-- Estimate the demand that was missed in gaps. A step is the time that one row stands for, and
-- `trading` lists the steps on which trade is possible. A missed step is given the average demand
-- of the period's other steps, or its own sales if they are higher.
WITH lengths AS (
    SELECT period_no, count(*) AS steps, sum(steps) OVER (ORDER BY period_no DESC) AS steps_to_end
    FROM trading
    GROUP BY period_no
),

sold_while_out AS (
    SELECT item_no, step_no, greatest(sum(quantity), 0) AS sold
    FROM counted_rows
    SEMI JOIN (FROM gaps WHERE missed = 1) USING (item_no, step_no)
    WHERE quantity <> 0
    GROUP BY item_no, step_no
),

launched AS (
    SELECT item_no, greatest(launch_period_no, (SELECT min(period_no) FROM lengths)) AS launch_no
    FROM items
    SEMI JOIN gaps USING (item_no)
),

by_period AS (
    SELECT
        item_no,
        period_no,
        sum(missed) AS missed,
        coalesce(sum(sold), 0) AS sold_out,
        coalesce(list(sold) FILTER (sold > 0), []) AS lower_bounds
    FROM gaps
    JOIN trading USING (step_no)
    JOIN launched USING (item_no)
    LEFT JOIN sold_while_out USING (item_no, step_no)
    WHERE period_no >= launch_no
    GROUP BY item_no, period_no
),

item_sales AS (
    SELECT item_no, sum(greatest(net, 0)) AS sold
    FROM period_demand
    JOIN launched USING (item_no)
    WHERE period_no >= launch_no
    GROUP BY item_no
),

-- Each item's sales per step in stock, over its whole history.
usual AS (
    SELECT
        item_no,
        greatest(coalesce(any_value(sold), 0) - sum(sold_out), 0)
            / greatest(any_value(steps_to_end) - sum(missed), 1e-9) AS usual_rate
    FROM by_period
    JOIN launched USING (item_no)
    JOIN lengths ON lengths.period_no = launch_no
    LEFT JOIN item_sales USING (item_no)
    GROUP BY item_no
),

rates AS (
    SELECT
        item_no,
        period_no,
        missed,
        lower_bounds,
        greatest(coalesce(net, 0), 0) AS sold,
        round(1 - missed / steps, 9) AS share,
        -- A rate from only a few days is unreliable, so it is blended with the item's usual rate.
        least(share / $trusted_share, 1) AS weight,
        weight * greatest(sold - sold_out, 0) / greatest(steps - missed, 1e-9)
            + (1 - weight) * usual_rate AS rate,
        -- Busy periods that sold out are kept, because dropping them would bias demand downwards.
        share > 0 OR (sold > 0 AND sold >= round(usual_rate * steps, 6)) AS is_seen
    FROM by_period
    JOIN lengths USING (period_no)
    JOIN usual USING (item_no)
    LEFT JOIN period_demand USING (item_no, period_no)
),

estimates AS (
    SELECT
        item_no,
        period_no,
        share,
        is_seen,
        is_seen AND period_no BETWEEN 0 AND $periods - 1 AS is_fitted,
        coalesce(list_sum(list_transform(lower_bounds, lambda units: least(units, rate))), 0) AS met,
        CASE WHEN is_seen THEN nullif(greatest(round(missed * rate - met, 6), 0), 0) END AS unmet
    FROM rates
    ORDER BY item_no
)

MERGE INTO period_demand
USING estimates USING (item_no, period_no)
WHEN MATCHED THEN
    UPDATE SET in_fit = is_fitted, observed = is_seen, lost = unmet, in_stock_share = share
WHEN NOT MATCHED THEN
    INSERT (item_no, period_no, quantity, in_fit, net, observed, lost, in_stock_share)
    VALUES (estimates.item_no, estimates.period_no, 0, is_fitted, 0, is_seen, unmet, share)
