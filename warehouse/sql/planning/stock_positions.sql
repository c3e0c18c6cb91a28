-- One bad row makes an item's stock unknown, even if another row for it is good.
WITH shelves AS (
    SELECT
        sku,
        location,
        sum(on_hand) AS on_hand,
        coalesce(sum(reserved), 0) AS reserved,
        coalesce(sum(backorders), 0) AS backorders
    FROM stock_rows
    WHERE sku IS NOT NULL
    GROUP BY ALL
),

problems AS (
    SELECT sku, location, min(problem) AS problem
    FROM (
        SELECT sku, location, 'A stock row for it was set aside: ' || problem AS problem
        FROM stock_rows
        UNION ALL
        SELECT sku, location, 'An open order for it was set aside: ' || problem
        FROM open_order_rows
    )
    WHERE sku IS NOT NULL AND problem IS NOT NULL
    GROUP BY ALL
),

on_their_way AS (
    SELECT
        sku,
        location,
        sum(quantity) FILTER (counted) AS on_order,
        sum(quantity) FILTER (due_date IS NULL) AS undated,
        sum(quantity) FILTER (days_late > 0) AS overdue,
        list({'due': periods_away, 'units': quantity}) FILTER (counted AND due_date IS NOT NULL)
            AS dated
    FROM deliveries
    GROUP BY ALL
),

stock AS (
    SELECT *, problem IS NULL AND on_hand IS NOT NULL AS is_known
    FROM shelves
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
    dated,
    problem
FROM policy
FULL JOIN stock USING (sku, location)
ORDER BY item_no, sku, location
