-- The item file's rows for items with a `replaced_by` or `like`, and each location where they sold.
WITH linked AS (
    SELECT DISTINCT sku FROM listed_items WHERE coalesce(replaced_by, "like") IS NOT NULL
),

sold AS (
    SELECT sku, location FROM sold_items SEMI JOIN linked USING (sku)
)

SELECT sku, location, replaced_by, "like", sku IN (SELECT sku FROM sold) AS has_sold
FROM (FROM listed_items SEMI JOIN linked USING (sku))
FULL JOIN sold USING (sku, location)
ORDER BY sku, location
