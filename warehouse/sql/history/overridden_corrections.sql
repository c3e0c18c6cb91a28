-- Earlier files that look like corrections to the newer one, and yet lose to it: they are smaller,
-- and it gives other quantities for most of their rows.
SELECT earlier.file, later.file AS winner
FROM overlapping_days
JOIN loads AS earlier USING (load_id)
JOIN loads AS later ON later.load_id = $newer
WHERE repeated AND NOT unchanged AND earlier.row_count < later.row_count
GROUP BY earlier.file, later.file, earlier.row_count
HAVING 2 * sum(overlapping_days.row_count) > earlier.row_count
ORDER BY earlier.file
