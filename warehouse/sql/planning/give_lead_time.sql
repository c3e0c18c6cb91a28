-- $usual is the unit of the run's own lead time. Holidays hold up only a time in working days.
UPDATE items
SET
    given_lead_time = amount,
    lead_time_source = if(amount IS NULL, 'settings', 'rule'),
    holidays = if(if(amount IS NULL, $usual::VARCHAR, unit) = 'working day', $place::VARCHAR, NULL)
FROM given
WHERE items.item_no = given.item_no
