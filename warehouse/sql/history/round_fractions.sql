-- Round each period's demand to whole units, by the rule that --fractions names.
WITH fractional AS (
    SELECT
        item_no,
        period_no,
        in_fit,
        round(greatest(net, 0) + coalesce(lost, 0), 6) AS demand,
        (demand - floor(demand))::DECIMAL(18, 6) AS fraction
    FROM period_demand
    WHERE net <> quantity OR lost > 0
),

-- The running sum of an item's fractions is rounded, so its total is right to within a unit.
carried AS (
    SELECT
        *,
        sum(fraction) OVER (PARTITION BY item_no ORDER BY NOT in_fit, period_no) AS running,
        -- An item that only ever sells a little still has demand.
        (max(demand) OVER (PARTITION BY item_no) < 1)::INTEGER AS at_least
    FROM fractional
),

rounded AS (
    SELECT
        item_no,
        period_no,
        CASE $rule
            WHEN 'up' THEN ceil(demand)
            WHEN 'nearest' THEN round(demand)
            ELSE floor(demand) + greatest(round(running), at_least * sign(running))
                - greatest(round(running - fraction), at_least * sign(running - fraction))
        END AS whole
    FROM carried
)

UPDATE period_demand
SET quantity = whole
FROM rounded
WHERE rounded.item_no = period_demand.item_no
    AND rounded.period_no = period_demand.period_no
    AND quantity <> whole
