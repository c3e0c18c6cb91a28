-- listed_items is the item file, with its times in periods. Each of its columns reaches the result.
WITH sold AS (
    SELECT sku, location FROM sold_items
),

-- A row with no location stands for that code at every location, unless nobody has sold it.
catalogue AS (
    SELECT sku, location FROM sold
    UNION
    SELECT sku, location FROM listed_items WHERE location <> ''
    UNION
    SELECT sku, location FROM listed_items
    WHERE sku NOT IN (
        SELECT sku FROM sold UNION ALL SELECT sku FROM listed_items WHERE location <> ''
    )
),

applicable AS (
    SELECT *, 1 AS preference FROM listed_items WHERE location <> ''
    UNION ALL BY NAME
    SELECT catalogue.location, anywhere.* EXCLUDE (location), 2 AS preference
    FROM catalogue
    JOIN (FROM listed_items WHERE location = '') AS anywhere USING (sku)
),

-- arg_min passes over nulls, so a blank in an item's own row takes the value for every location.
own AS (
    SELECT
        sku,
        location,
        arg_min(COLUMNS(* EXCLUDE (sku, location, preference)), preference),
        true AS in_item_file
    FROM applicable
    GROUP BY sku, location
)

SELECT
    * EXCLUDE (spelling, supplier_review, supplier_lead_time) REPLACE (
        greatest(coalesce(ceil(review), ceil(supplier_review), $review), 1) AS review,
        coalesce(ceil(lead_time), ceil(supplier_lead_time), $lead_time) AS lead_time,
        spelling AS supplier,
        coalesce(active, true) AND replaced_by IS NULL AS active,
        coalesce(target, $target) AS target,
        -- Exports write 0 for "none".
        nullif(ceil(min_order), 0) AS min_order,
        nullif(ceil(pack_size), 0) AS pack_size,
        nullif(ceil(order_quantity), 0) AS order_quantity,
        ceil(current_level) AS current_level,
        in_item_file IS NOT NULL AS in_item_file
    ),
    false AS stopped,
    ceil(coalesce(own.review, supplier_review)) AS own_review,
    ceil(coalesce(own.lead_time, supplier_lead_time)) AS own_lead_time,
    own.target AS own_target,
    $periods_per_year AS periods_per_year,
    CASE $period
        WHEN 'week' THEN floor((launch_date - $origin::DATE) / 7)
        ELSE date_diff($period, $origin::DATE, launch_date)
    END AS launch_period_no,
    row_number() OVER (ORDER BY sku, location) - 1 AS item_no
FROM catalogue
LEFT JOIN own USING (sku, location)
LEFT JOIN supplier_terms USING (supplier)
ORDER BY item_no
