-- An item that is like another is new, so the periods before it first sold are not its history.
UPDATE items
SET launch_period_no = start_no, lent_periods = loans.lent_periods
FROM loans
WHERE items.item_no = loans.item_no
