-- Steps in which at least half of the items have a gap.
SELECT step_no
FROM gaps
GROUP BY step_no
HAVING 2 * count(*) >= (SELECT count(*) FROM items)
