-- A row for each item of a centre, with what it takes from its stores if the item file is silent.
CREATE OR REPLACE TEMP TABLE centre_rows AS
SELECT
    sku,
    centre AS location,
    arg_min(
        COLUMNS([
            'description', 'category', 'supplier', 'unit_cost', 'currency', 'pack_size',
            'holding_cost', 'holding_cost_unit', 'shortage_cost', 'shortage_cost_unit',
            'in_item_file'
        ]),
        location
    )
FROM supply_routes
JOIN items USING (sku, location)
GROUP BY sku, centre
