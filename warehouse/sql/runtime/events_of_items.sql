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
    SELECT item_no, "like", location, category, launch_period_no FROM wanted WHERE lent_periods > 0
),

matched AS (
    SELECT item_no, codes.location AS place, codes.category AS kind, event_periods.*
    FROM codes JOIN event_periods USING (sku)
    WHERE coalesce(period_no < ends_before, true)
    UNION ALL
    SELECT item_no, wanted.location, wanted.category, event_periods.*
    FROM wanted JOIN event_periods ON event_periods.sku IS NULL
),

-- An event that is given twice counts once on each of its days.
event_days AS (
    SELECT DISTINCT
        item_no, period_no, period_days, name, factor,
        unnest(generate_series(first_day, last_day)) AS day_no
    FROM matched
    WHERE coalesce(location = place, true) AND (category IS NULL OR category = kind)
),

days AS (
    SELECT
        item_no,
        period_no,
        period_days,
        list_product(list_sort(list(coalesce(factor, 1)))) AS factor,
        bool_or(factor IS NULL) AS is_unstated
    FROM event_days
    GROUP BY item_no, period_no, period_days, day_no
)

SELECT
    item_no,
    period_no,
    1 + list_sum(list_sort(list(factor - 1))) / period_days AS uplift,
    count(*) FILTER (is_unstated) / period_days AS promotion
FROM days
GROUP BY item_no, period_no, period_days
