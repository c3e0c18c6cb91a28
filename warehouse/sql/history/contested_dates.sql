SELECT
    date,
    count(*) AS item_days,
    count(*) FILTER (item_in_newer) AS of_its_items,
    count(*) FILTER (repeated) AS repeated,
    count(*) FILTER (unchanged) AS unchanged
FROM contested_days
GROUP BY date
ORDER BY date
