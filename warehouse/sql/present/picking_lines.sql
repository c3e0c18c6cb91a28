-- What each store asks for. The run and the day let `onhand decide` find these proposals again.
SELECT
    sku, location, description, quantity, wanted, pack_size, supplied_from, due_date, value,
    risk_after_order, note, as_of, run_id
FROM shipments
WHERE wanted > 0
ORDER BY location, supplied_from, quantity > 0 DESC, sku
