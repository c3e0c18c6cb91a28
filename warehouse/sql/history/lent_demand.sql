-- For each new item, the demand of the similar item that it is matched with.
SELECT similar_item_matches.item_no, period_demand.* EXCLUDE (item_no)
FROM similar_item_matches
JOIN period_demand ON period_demand.item_no = similar_item_no
ORDER BY similar_item_matches.item_no
