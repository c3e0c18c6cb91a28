-- What the events do to each item in `wanted`, in each period that any touches.
-- Two joins on equality keep a long list of one-item events from meeting every item.
WITH matched AS (
    SELECT item_no, wanted.location AS place, wanted.category AS kind, event_periods.*
    FROM wanted JOIN event_periods USING (sku)
    UNION ALL
    SELECT item_no, wanted.location, wanted.category, event_periods.*
    FROM wanted JOIN event_periods ON event_periods.sku IS NULL
),

-- A row that is given twice counts once.
distinct_events AS (
    SELECT DISTINCT item_no, period_no, share, factor
    FROM matched
    WHERE coalesce(location = place, true) AND (category IS NULL OR category = kind)
)

SELECT
    item_no,
    period_no,
    list_product(list_sort(list(1 + share * (coalesce(factor, 1) - 1)))) AS uplift,
    least(list_sum(list_sort(list(if(factor IS NULL, share, 0)))), 1) AS promotion
FROM distinct_events
GROUP BY ALL
