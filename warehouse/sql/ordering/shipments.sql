SELECT
    sku, location, supplied_from, line.description, line.pack_size, line.position,
    line.order_up_to, line.risk_after_order, line.due_date, line.calculation, line.as_of,
    line.run_id,
    units_ordered AS wanted,
    shipped AS quantity,
    round(shipped * unit_cost, 6) AS value,
    coalesce(line.reason, line.note) AS note
FROM items
JOIN order_proposals AS line USING (sku, location)
LEFT JOIN item_needs USING (item_no)
WHERE supplied_from IS NOT NULL
ORDER BY supplied_from, location, sku
