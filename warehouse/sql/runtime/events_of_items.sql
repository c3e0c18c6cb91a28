-- The combined effect of the events on each item in `wanted`, for each period that has an event.
-- Events for one item and for all items are joined separately, which avoids a cross join.
WITH codes AS (
    SELECT item_no, sku, location, category, NULL::INTEGER AS ends_before FROM wanted
    -- Demand that comes from a replaced or a similar item brings that item's events with it.
    UNION ALL
    SELECT item_no, old_sku, location, category, NULL
    FROM wanted
    JOIN (SELECT sku AS old_sku, replaced_by AS sku, location FROM linked_items)
        USING (sku, location)
    UNION ALL
    SELECT item_no, "like", location, category, launch_period_no
    FROM wanted WHERE "like" IS NOT NULL
),

matched AS (
    SELECT item_no, codes.location AS own_location, codes.category AS kind, event_periods.*
    FROM codes JOIN event_periods USING (sku)
    WHERE coalesce(period_no < ends_before, true)
    UNION ALL
    SELECT item_no, wanted.location, wanted.category, event_periods.*
    FROM wanted JOIN event_periods ON event_periods.sku IS NULL
    WHERE event_periods.supplier IS NULL OR event_periods.supplier = wanted.supplier
),

-- An event that is given twice counts once on each of its days. A pooled item's events are put
-- together at each of its locations, which then counts for its share.
event_days AS (
    SELECT DISTINCT
        item_no, place, coalesce(share, 1) AS share, period_no, period_days, name, factor,
        unnest(generate_series(first_day, last_day)) AS day_no
    FROM matched
    LEFT JOIN pooled_shares USING (item_no)
    WHERE coalesce(location = coalesce(place, own_location), true)
        AND (category IS NULL OR category = kind)
        AND period_no >= $first_period
),

-- A name that has occurred, and recurs, gets an effect of its own. The rarest is number 1.
recurring_names AS (
    SELECT event, row_number() OVER (ORDER BY periods, event) AS event_name
    FROM (
        SELECT lower(trim(name)) AS event, count(DISTINCT period_no) AS periods
        FROM event_periods
        WHERE factor IS NULL AND name IS NOT NULL
        GROUP BY ALL
        HAVING max(period_no) - min(period_no) >= periods
            AND min(period_no) < (SELECT count(*) FROM periods WHERE in_fit)
        ORDER BY periods DESC, event
        LIMIT 30
    )
),

days AS (
    SELECT
        item_no,
        period_no,
        period_days,
        day_no,
        min(event_name) FILTER (factor IS NULL) AS event_name,
        share * (list_product(list_sort(list(coalesce(factor, 1)))) - 1) AS change,
        share * bool_or(factor IS NULL)::INTEGER AS unstated
    FROM event_days
    LEFT JOIN recurring_names ON event = lower(trim(name))
    GROUP BY item_no, place, share, period_no, period_days, day_no
)

SELECT
    item_no,
    period_no,
    -- Rounded, so that the closure of every location leaves exactly 0.
    abs(round(1 + list_sum(list_sort(list(change))) / period_days, 9)) AS uplift,
    round(sum(unstated) / period_days, 9) AS promotion,
    coalesce(min(event_name), 0) AS event_name,
    (least($first_days, period_days) + coalesce(fsum(change) FILTER (day_no < $first_days), 0))
        / nullif(uplift * period_days, 0) AS early_share
FROM days
GROUP BY item_no, period_no, period_days
