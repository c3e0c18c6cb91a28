-- For each date, how many of the older loads' item-days the newer load repeats.
SELECT
    date,
    count(*) AS item_days,
    count(*) FILTER (item_in_newer) AS of_its_items,
    count(*) FILTER (repeated) AS repeated,
    count(*) FILTER (unchanged) AS unchanged
FROM overlapping_days
GROUP BY date
ORDER BY date
