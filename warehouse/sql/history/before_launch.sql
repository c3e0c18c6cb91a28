-- Periods before an item's launch are left out of its fit.
UPDATE period_demand
SET in_fit = false
FROM items
WHERE items.item_no = period_demand.item_no AND period_no < launch_period_no AND in_fit
