-- `events` has the active rows with their factors, and `days` the calendar.
SELECT
    sku,
    nullif(location, '') AS location,
    category,
    -- An event that names an item is for that item, whoever supplies it.
    if(sku IS NULL, supplier, NULL) AS supplier,
    name,
    period_no,
    min(day_no) AS first_day,
    max(day_no) AS last_day,
    period_days,
    factor
FROM events
JOIN days ON days.date BETWEEN start AND coalesce("end", start)
GROUP BY line, sku, location, category, events.supplier, name, period_no, period_days, factor
ORDER BY line, period_no
