-- Each item's level once every step up to $rank is taken, or its level in `refined` if it has one.
WITH reached AS (
    SELECT item_no, max(level) AS level FROM ranked_steps WHERE rank <= $rank GROUP BY item_no
)

SELECT item_no, coalesce(refined.level, reached.level) AS chosen_level
FROM items
LEFT JOIN reached USING (item_no)
LEFT JOIN refined USING (item_no)
ORDER BY item_no
