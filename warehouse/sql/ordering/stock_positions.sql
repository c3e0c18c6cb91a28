-- All that a replaced item has, is due and owes counts for its successor, if that is held there.
WITH successions AS (
    SELECT sku, location, replaced_by, replacement_factor AS factor
    FROM items
    WHERE replaced_by IS NOT NULL
    UNION
    SELECT
        anywhere.sku, new.location, coalesce(new.replaced_by, new.sku),
        anywhere.replacement_factor * coalesce(new.replacement_factor, 1)
    FROM (FROM linked_items WHERE location = '') AS anywhere
    JOIN items AS new ON new.sku = anywhere.replaced_by
    ANTI JOIN items AS old ON old.sku = anywhere.sku AND old.location = new.location
),

moves AS (
    FROM successions
    SEMI JOIN items ON items.sku = successions.replaced_by AND items.location = successions.location
),

shelves AS (
    SELECT
        coalesce(replaced_by, sku) AS sku,
        location,
        sum(on_hand * coalesce(factor, 1)) AS on_hand,
        coalesce(sum(reserved * coalesce(factor, 1)), 0) AS reserved,
        coalesce(sum(backorders * coalesce(factor, 1)), 0) AS backorders,
        coalesce(sum(expired * coalesce(factor, 1)), 0) AS expired,
        list({'day': expiry_date, 'units': on_hand * coalesce(factor, 1)})
            FILTER (expiry_date IS NOT NULL AND on_hand > 0) AS lots
    FROM stock_rows
    LEFT JOIN moves USING (sku, location)
    WHERE sku IS NOT NULL
    GROUP BY ALL
    UNION ALL
    SELECT sku, location, 0, 0, 0, 0, NULL FROM moves SEMI JOIN items USING (sku, location)
),

-- A recorded shipment that the files don't show yet is still in its centre's on_hand.
shipped AS (
    SELECT sku, supplied_from AS location, sum(assumed) AS shipped
    FROM assumed_orders
    WHERE counted AND supplied_from IS NOT NULL
    GROUP BY ALL
),

-- One bad row makes an item's stock unknown, even if another row for it is good.
problems AS (
    SELECT coalesce(replaced_by, sku) AS sku, location, min(problem) AS problem
    FROM (
        SELECT sku, location, $bad_stock_row || problem AS problem
        FROM stock_rows
        UNION ALL
        SELECT sku, location, $bad_open_order || problem
        FROM open_order_rows
    )
    LEFT JOIN moves USING (sku, location)
    WHERE sku IS NOT NULL AND problem IS NOT NULL
    GROUP BY ALL
),

on_their_way AS (
    SELECT
        coalesce(replaced_by, sku) AS sku,
        location,
        sum(units) FILTER (counted) AS on_order,
        sum(units) FILTER (due_date IS NULL) AS undated,
        sum(units) FILTER (days_late > 0) AS overdue,
        list({'due': periods_away, 'units': units, 'day': if(days_late > 0, NULL, due_date)})
            FILTER (counted AND due_date IS NOT NULL) AS lines
    FROM (
        SELECT *, quantity * coalesce(factor, 1) AS units
        FROM deliveries LEFT JOIN moves USING (sku, location)
    )
    GROUP BY ALL
),

stock AS (
    SELECT *, problem IS NULL AND on_hand IS NOT NULL AS is_known
    FROM (
        SELECT shelves.* REPLACE (reserved + coalesce(shipped, 0) AS reserved)
        FROM shelves LEFT JOIN shipped USING (sku, location)
    )
    FULL JOIN on_their_way USING (sku, location)
    FULL JOIN problems USING (sku, location)
)

SELECT
    sku,
    location,
    item_no,
    if(is_known, on_hand, NULL) AS on_hand,
    if(is_known, coalesce(on_order, 0), NULL) AS on_order,
    if(is_known, reserved, NULL) AS reserved,
    if(is_known, backorders, NULL) AS backorders,
    if(is_known, coalesce(undated, 0), NULL) AS undated,
    if(is_known, coalesce(overdue, 0), NULL) AS overdue,
    -- Rounding keeps 0.1 + 2.9 equal to a level of 3.
    if(is_known, round(on_hand + coalesce(on_order, 0) - reserved - backorders, 6), NULL)
        AS position,
    [{'due': line.due, 'units': line.units} FOR line IN lines] AS dated,
    [line.day FOR line IN lines] AS due_dates,
    if(is_known, expired, NULL) AS expired,
    if(is_known, lots, NULL) AS lots,
    problem,
    hold_until,
    stopped AND is_confirmed IS NOT true AS stopped
FROM policy
JOIN (SELECT item_no, stopped FROM items) USING (item_no)
FULL JOIN stock USING (sku, location)
LEFT JOIN buyers_words USING (sku, location)
ORDER BY item_no, sku, location
