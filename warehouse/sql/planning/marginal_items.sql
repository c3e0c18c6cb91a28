-- The items whose steps are ranked nearest to the last step taken.
WITH nearest AS (
    SELECT item_no
    FROM ranked_steps
    GROUP BY item_no
    ORDER BY min(abs(rank - $rank)), item_no
    LIMIT $most
)

SELECT items.*, chosen_level, distribution, distribution_mean, distribution_variance
FROM items
JOIN nearest USING (item_no)
JOIN demand_profile USING (item_no)
JOIN chosen_levels USING (item_no)
ORDER BY item_no
