-- `events` has the active rows with their factors, and `days` the calendar.
SELECT
    sku,
    nullif(location, '') AS location,
    category,
    period_no,
    count(*) / any_value(period_days) AS share,
    factor
FROM events
JOIN days ON days.date BETWEEN start AND coalesce("end", start)
GROUP BY line, sku, location, category, period_no, factor
ORDER BY line, period_no
