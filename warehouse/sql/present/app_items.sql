-- Every item of the plan or of the proposals, with all that the app lists. It is joined once for
-- each publication, so that a page reads only this table.
CREATE TABLE memory.listed_items AS
WITH expiring AS (
    SELECT
        sku, location, min(expiry_date) AS expiry_date, sum(expected_waste) AS expected_waste,
        sum(value) AS waste_value, min(transfer_to) AS transfer_to
    FROM expiring_stock
    GROUP BY ALL
),

planned AS (
    SELECT
        sku, location, description, category, unit_cost, min_order_value, shared_minimum,
        supplier, supplied_from, pattern, value_class, csl, calculation,
        distribution_mean AS demand,
        coalesce(order_up_to, reorder_point) AS level,
        expected_on_hand AS planned_units
    FROM items
    JOIN policy USING (sku, location)
    JOIN demand_profile USING (sku, location)
)

SELECT
    sku, location, planned.description, category, unit_cost, pattern, value_class, demand, level,
    csl, planned_units,
    round(planned_units * unit_cost, 6) AS planned_value,
    planned.sku IS NOT NULL AS is_planned,
    planned.calculation IS NOT DISTINCT FROM 'approximate' AS is_approximate,
    coalesce(planned.supplier, '') AS supplier,
    coalesce(planned.supplied_from, '') AS centre,
    if(planned.supplied_from IS NULL, min_order_value, NULL) AS minimum,
    coalesce(shared_minimum AND minimum IS NOT NULL, false) AS shared_minimum,
    line.sku IS NOT NULL AS has_line,
    coalesce(shipments.quantity, line.order_quantity)::DOUBLE AS proposed,
    line.status, line.rank, line.on_hand, line.on_order, line.pack_size,
    line.due_date, line.next_order_date, line.note AS remark, line.review_flag,
    line.risk AS risk_without_order,
    line.risk_after_order, line.shortage_after_order, line.value_at_stake,
    line.calculation IS DISTINCT FROM 'approximate' AS is_exact,
    advice,
    advice IS NOT NULL OR line.review_flag IS NOT NULL AS is_exception,
    state, health.stock_value, periods_of_cover, health.excess_units, health.excess_value,
    cancellable_units,
    coalesce(health.reason, line.reason) AS reason,
    expiry_date, expected_waste, waste_value, transfer_to
FROM planned
FULL JOIN order_proposals AS line USING (sku, location)
LEFT JOIN shipments USING (sku, location)
LEFT JOIN alerts USING (sku, location)
LEFT JOIN stock_health AS health USING (sku, location)
LEFT JOIN expiring USING (sku, location)
