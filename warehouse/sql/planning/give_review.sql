UPDATE items
SET
    review = greatest(coalesce(ceil(amount), $usual), 1),
    own_review = ceil(amount),
    review_source = if(amount IS NULL, 'settings', 'rule')
FROM given
WHERE items.item_no = given.item_no
