-- The item file's rows for items with a `replaced_by` or `like`, and each location where they sold.
WITH linked AS (
    SELECT DISTINCT sku FROM listed_items WHERE coalesce(replaced_by, "like") IS NOT NULL
),

sold AS (
    SELECT sku, location FROM sold_items SEMI JOIN linked USING (sku)
),

listed AS (
    SELECT
        sku, location, replaced_by, "like", replaced_on, active,
        nullif(replacement_factor, 0) AS factor,
        ceil(coalesce(review, supplier_review, $review)) + ceil(
            coalesce(lead_time, supplier_lead_time, $lead_time) + coalesce(safety_lead_time, 0)
        ) AS horizon
    FROM listed_items
    SEMI JOIN linked USING (sku)
    LEFT JOIN supplier_terms USING (supplier)
)

SELECT
    sku, location, replaced_by, "like", replaced_on, factor,
    sku IN (SELECT sku FROM sold) AS has_sold,
    -- A successor takes over once today's order would have to last until its date.
    coalesce(replaced_on - $today::DATE > horizon * $period_days AND coalesce(active, true), false)
        AS is_later
FROM listed
FULL JOIN sold USING (sku, location)
ORDER BY sku, location
