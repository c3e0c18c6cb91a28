-- The catalogue, with each item's settings. `listed_items` is the item file with its times in
-- periods, and every one of its columns reaches the result. A successor that is missing from the
-- item file takes the settings of the last item that it replaces.
WITH listed AS (
    SELECT *, true AS in_item_file FROM listed_items
    UNION ALL BY NAME
    SELECT
        linked_items.replaced_by AS sku,
        listed_items.* EXCLUDE (
            sku, description, active, replaced_by, "like", launch_date, current_level,
            current_reorder_point, replaced_on, replacement_factor
        ) REPLACE (
            unit_cost / factor AS unit_cost,
            holding_cost / if(holding_cost_unit = 'money', factor, 1) AS holding_cost,
            shortage_cost / if(shortage_cost_unit = 'money', factor, 1) AS shortage_cost,
            waste_cost / if(waste_cost_unit = 'money', factor, 1) AS waste_cost
        ),
        false AS in_item_file
    FROM listed_items
    JOIN (SELECT *, replacement_factor AS factor FROM linked_items) AS linked_items
        USING (sku, location)
    WHERE linked_items.replaced_by IS NOT NULL
        AND linked_items.replaced_by NOT IN (SELECT sku FROM listed_items)
    QUALIFY 1 = row_number() OVER (
        PARTITION BY linked_items.replaced_by, location
        ORDER BY listed_items.replaced_by <> linked_items.replaced_by, listed_items.sku
    )
),

-- A successor is stocked wherever the old item sold. A new item is stocked wherever its similar
-- item sells, unless the item file gives its locations, and wherever the user forecasts it.
sold AS (
    SELECT sku, location FROM sold_items
    UNION ALL
    SELECT replaced_by, location
    FROM linked_items
    SEMI JOIN sold_items USING (sku, location)
    WHERE replaced_by IS NOT NULL
),

held AS (
    FROM sold
    UNION ALL
    SELECT new.sku, sold.location
    FROM linked_items AS new
    JOIN sold ON sold.sku = new."like"
    WHERE new.location = '' AND new.replaced_by IS NULL
        AND new.sku NOT IN (SELECT sku FROM listed WHERE location <> '')
    UNION ALL
    SELECT DISTINCT sku, location
    FROM forecast_rows
    WHERE load_id IN (SELECT load_id FROM loads WHERE status = 'active') AND quantity > 0
        AND sku IN (SELECT sku FROM listed WHERE location = '')
        AND location IN (SELECT location FROM sold UNION SELECT location FROM listed)
        AND location <> '' AND EXISTS (FROM sold WHERE location <> '')
),

-- A row with no location stands for that code at every location, unless nobody has sold it.
catalogue AS (
    FROM held
    UNION
    SELECT sku, location FROM listed WHERE location <> ''
    UNION
    SELECT sku, location FROM centre_rows
    UNION
    SELECT sku, location FROM listed
    WHERE sku NOT IN (SELECT sku FROM held UNION ALL SELECT sku FROM listed WHERE location <> '')
),

applicable AS (
    SELECT *, 1 AS preference FROM listed WHERE location <> ''
    UNION ALL BY NAME
    SELECT catalogue.location, anywhere.* EXCLUDE (location), 2 AS preference
    FROM catalogue
    JOIN (FROM listed WHERE location = '') AS anywhere USING (sku)
    UNION ALL BY NAME
    SELECT *, 3 AS preference FROM centre_rows
),

-- arg_min skips nulls, so a blank in a location's row is filled from the row with no location.
own AS (
    SELECT
        sku,
        location,
        arg_min(
            COLUMNS(* EXCLUDE (sku, location, preference, replaced_by, replacement_factor, "like")),
            preference
        )
    FROM applicable
    GROUP BY sku, location
),

links AS (
    FROM linked_items WHERE location <> ''
    UNION ALL BY NAME
    SELECT catalogue.location, anywhere.* EXCLUDE (location)
    FROM catalogue
    JOIN (FROM linked_items WHERE location = '') AS anywhere USING (sku)
    ANTI JOIN (FROM linked_items WHERE location <> '') AS here
        ON here.sku = catalogue.sku AND here.location = catalogue.location
)

SELECT
    * EXCLUDE (
        spelling, supplier_review, supplier_lead_time, in_working_days, supplier_in_working_days
    ) REPLACE (
        greatest(coalesce(ceil(review), ceil(supplier_review), $review), 1) AS review,
        ceil(round(
            coalesce(lead_time, supplier_lead_time, $lead_time) + coalesce(safety_lead_time, 0), 6
        )) AS lead_time,
        spelling AS supplier,
        coalesce(active, true) AND replaced_by IS NULL AS active,
        coalesce(target, $target) AS target,
        -- Exports write 0 for "none".
        nullif(ceil(min_order), 0) AS min_order,
        nullif(ceil(pack_size), 0) AS pack_size,
        nullif(floor(max_order), 0) AS max_order,
        nullif(storage_capacity, 0) AS storage_capacity,
        nullif(ceil(order_quantity), 0) AS order_quantity,
        ceil(min_level) AS min_level,
        floor(max_level) AS max_level,
        ceil(current_level) AS current_level,
        coalesce(in_item_file, false) AS in_item_file
    ),
    false AS stopped,
    CASE
        WHEN coalesce(in_working_days, supplier_in_working_days, $in_working_days)
            THEN $holidays::VARCHAR
    END AS holidays,
    ceil(coalesce(own.review, supplier_review)) AS own_review,
    ceil(round(
        coalesce(own.lead_time, supplier_lead_time, if(safety_lead_time > 0, $lead_time, NULL))
            + coalesce(safety_lead_time, 0),
        6
    )) AS own_lead_time,
    own.target AS own_target,
    coalesce(own.lead_time, supplier_lead_time) AS given_lead_time,
    CASE
        WHEN own.review IS NOT NULL THEN 'item_file'
        WHEN own_review IS NOT NULL THEN 'supplier'
        ELSE 'settings'
    END AS review_source,
    CASE
        WHEN own.lead_time IS NOT NULL THEN 'item_file'
        WHEN given_lead_time IS NOT NULL THEN 'supplier'
        ELSE 'settings'
    END AS lead_time_source,
    if(own.target IS NULL, 'settings', 'item_file') AS target_source,
    $periods_per_year AS periods_per_year,
    CASE $period
        WHEN 'week' THEN floor((launch_date - $origin::DATE) / 7)
        ELSE date_diff($period, $origin::DATE, launch_date)
    END AS launch_period_no
FROM (SELECT *, row_number() OVER (ORDER BY sku, location) - 1 AS item_no FROM catalogue)
LEFT JOIN own USING (sku, location)
LEFT JOIN links USING (sku, location)
LEFT JOIN supplier_terms USING (supplier)
ORDER BY item_no
