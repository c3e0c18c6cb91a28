-- The currency of each item's costs and of its supplier's minimum; null if unknown or if there is
-- no such amount. If the item file names no currency, a cost is taken to be in its supplier's. In a
-- column that names some, a blank is a currency too, because ERPs leave their own one blank.
WITH suppliers AS (
    SELECT
        supplier_key(supplier) AS key,
        coalesce(arg_min(currency, line), '') AS their_currency
    FROM listed_suppliers
    WHERE EXISTS (FROM listed_suppliers WHERE currency IS NOT NULL)
    GROUP BY key
),

listed AS (SELECT count(currency) > 0 AS names_currencies FROM listed_items),

given AS (
    SELECT
        item_no, sku, location, supplier,
        CASE
            WHEN unit_cost > 0
                OR 'money' IN (
                    holding_cost_unit, shortage_cost_unit, order_cost_unit, waste_cost_unit
                )
                THEN if(names_currencies, coalesce(currency, ''), their_currency)
        END AS cost_currency,
        min_order_value IS NOT NULL AS has_minimum,
        if(has_minimum, nullif(their_currency, ''), NULL) AS minimum_currency
    FROM items
    LEFT JOIN suppliers ON key = supplier_key(supplier)
    CROSS JOIN listed
)

FROM given ORDER BY item_no
