-- An item with a `like` is new, so the periods before its first sale are not part of its history.
UPDATE items
SET launch_period_no = start_no, lent_periods = if(is_new, similar_item_matches.lent_periods, NULL)
FROM similar_item_matches
WHERE items.item_no = similar_item_matches.item_no
