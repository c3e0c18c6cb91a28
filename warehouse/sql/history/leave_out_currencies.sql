-- Remove each amount that is not in the plan's `own` currency. A percentage has no currency.
UPDATE items
SET
    unit_cost = if(is_foreign, NULL, unit_cost),
    holding_cost = if(is_foreign AND holding_cost_unit = 'money', NULL, holding_cost),
    holding_cost_unit = if(is_foreign, nullif(holding_cost_unit, 'money'), holding_cost_unit),
    shortage_cost = if(is_foreign AND shortage_cost_unit = 'money', NULL, shortage_cost),
    shortage_cost_unit = if(is_foreign, nullif(shortage_cost_unit, 'money'), shortage_cost_unit),
    order_cost = if(is_foreign AND order_cost_unit = 'money', NULL, order_cost),
    order_cost_unit = if(is_foreign, nullif(order_cost_unit, 'money'), order_cost_unit),
    waste_cost = if(is_foreign AND waste_cost_unit = 'money', NULL, waste_cost),
    waste_cost_unit = if(is_foreign, nullif(waste_cost_unit, 'money'), waste_cost_unit),
    min_order_value = if(minimum_currency <> $own, NULL, min_order_value)
FROM (SELECT *, cost_currency <> $own AS is_foreign FROM amounts) AS amounts
WHERE items.item_no = amounts.item_no AND (is_foreign OR minimum_currency <> $own)
