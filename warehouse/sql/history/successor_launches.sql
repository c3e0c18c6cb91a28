-- A successor's history starts with that of the first item that it replaces.
UPDATE items
SET launch_period_no = launch_no
FROM (
    SELECT successor_no, nullif(min(coalesce(launch_period_no, 0)), 0) AS launch_no
    FROM successor_groups
    WHERE sales IS NOT NULL
    GROUP BY successor_no
)
WHERE item_no = successor_no
