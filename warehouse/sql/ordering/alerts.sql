-- A transfer is the first choice if it makes up half of the shortage, as it buys nothing.
WITH offered AS (
    SELECT
        sku,
        to_location AS location,
        sum(quantity)::BIGINT AS transfer_units,
        string_agg(from_location, ' and ' ORDER BY from_location) AS transfer_from
    FROM transfers
    GROUP BY ALL
)

SELECT
    sku, location, line.description, line.supplier, line.status, line.risk_after_order,
    line.shortage_after_order, value_at_stake, line.on_hand, line.on_order, line.order_quantity,
    line.due_date, line.next_order_date, calculation, line.as_of, line.run_id,
    units_unhindered, transfer_units, transfer_from,
    if(2 * transfer_units >= line.shortage_after_order, 'transfer', item_needs.remedy) AS remedy,
    row_number() OVER (
        ORDER BY value_at_stake DESC NULLS LAST, line.shortage_after_order DESC, sku, location
    ) AS rank
FROM order_proposals AS line
JOIN items USING (sku, location)
JOIN item_needs USING (item_no)
LEFT JOIN offered USING (sku, location)
WHERE item_needs.remedy <> 'none'
ORDER BY rank
