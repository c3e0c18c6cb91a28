-- The user's own forecast for each item and period, as it stood after each revision. `spread` gives
-- each date's share in each period, and `versions` says when each `made_on` became known.
WITH by_version AS (
    SELECT item_no, period_no, date, known_from, rows.made_on, sum(quantity * weight) AS quantity
    FROM forecast_rows AS rows
    JOIN items USING (sku, location)
    JOIN spread USING (date)
    JOIN versions ON versions.made_on IS NOT DISTINCT FROM rows.made_on
    WHERE load_id = $load AND quantity IS NOT NULL
    GROUP BY ALL
),

-- A version revises only the dates that it has, which may be a part of a period.
revisions AS (
    SELECT
        item_no,
        period_no,
        known_from,
        quantity - lag(quantity, 1, 0) OVER (
            PARTITION BY item_no, period_no, date ORDER BY made_on NULLS FIRST
        ) AS change
    FROM by_version
)

SELECT
    item_no,
    period_no,
    known_from,
    greatest(round(sum(sum(change)) OVER (PARTITION BY item_no, period_no ORDER BY known_from), 9), 0)
        AS quantity
FROM revisions
GROUP BY item_no, period_no, known_from
ORDER BY item_no, period_no, known_from
