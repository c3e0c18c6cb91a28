-- The item-days of older loads that still count within a newer load's dates and locations.
CREATE OR REPLACE TEMP TABLE overlapping_days AS
WITH older AS (
    SELECT load_id, sku, location, date, sum(quantity) AS quantity, count(*) AS row_count
    FROM demand_rows
    SEMI JOIN (FROM row_days WHERE load_id = $newer) USING (location)
    ANTI JOIN superseded_days USING (load_id, sku, location, date)
    WHERE list_contains($older, load_id) AND date BETWEEN $first AND $last
    GROUP BY load_id, sku, location, date
),

newer AS (
    SELECT sku, location, date, sum(quantity) AS quantity
    FROM demand_rows
    WHERE load_id = $newer AND date IN (SELECT date FROM older)
    GROUP BY sku, location, date
),

newer_items AS (
    SELECT DISTINCT sku, location FROM demand_rows WHERE load_id = $newer
)

SELECT
    older.*,
    newer.date IS NOT NULL AS repeated,
    repeated AND round(older.quantity, 6) IS NOT DISTINCT FROM round(newer.quantity, 6) AS unchanged,
    newer_items.sku IS NOT NULL AS item_in_newer
FROM older
LEFT JOIN newer USING (sku, location, date)
LEFT JOIN newer_items USING (sku, location)
