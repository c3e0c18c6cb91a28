-- The events in the events file that concern each item in `wanted`, by period.
WITH matched AS (
    SELECT place, own AS item, event_periods.* FROM wanted AS own JOIN event_periods USING (sku)
    UNION ALL
    SELECT place, own, event_periods.* FROM wanted AS own JOIN event_periods ON event_periods.sku IS NULL
),

first_period AS (
    SELECT min(period_start) AS day FROM periods WHERE period_no = 0
)

SELECT DISTINCT
    place,
    coalesce(name, 'An event with no name') AS name,
    CASE $period
        WHEN 'month' THEN (day + to_months(period_no::INTEGER))::DATE
        WHEN 'week' THEN day + 7 * period_no::INTEGER
        ELSE day + period_no::INTEGER
    END AS period_start
FROM matched, first_period
WHERE (location IS NULL OR item.location IN ('', location))
    AND (category IS NULL OR category = item.category)
    AND (supplier IS NULL OR supplier = item.supplier)
ORDER BY place, period_start, name
