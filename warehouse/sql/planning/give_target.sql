UPDATE items
SET
    target = coalesce(amount, $usual),
    own_target = amount,
    target_source = if(amount IS NULL, 'settings', 'rule')
FROM given
WHERE items.item_no = given.item_no
