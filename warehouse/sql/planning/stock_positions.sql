-- One bad row makes an item's stock unknown, even if another row for it is good.
WITH stock AS (
    SELECT
        sku,
        location,
        min(problem) AS problem,
        if(count(problem) = 0, sum(on_hand), NULL) AS on_hand,
        if(count(problem) = 0, coalesce(sum(on_order), 0), NULL) AS on_order,
        if(count(problem) = 0, coalesce(sum(backorders), 0), NULL) AS backorders
    FROM stock_rows
    WHERE sku IS NOT NULL
    GROUP BY ALL
)

SELECT
    sku,
    location,
    item_no,
    on_hand,
    on_order,
    backorders,
    -- Rounding keeps 0.1 + 2.9 equal to a level of 3.
    round(on_hand + on_order - backorders, 6) AS position,
    problem
FROM policy
FULL JOIN stock USING (sku, location)
ORDER BY item_no, sku, location
