WITH listed AS (
    SELECT item_rows.*
    FROM item_rows
    SEMI JOIN loads ON loads.load_id = item_rows.load_id AND loads.status = 'active'
),

sold AS (
    SELECT DISTINCT sku, location FROM demand_rows WHERE list_contains($loads, load_id)
),

-- A row with no location stands for that code at every location, unless nobody has sold it.
catalogue AS (
    SELECT sku, location FROM sold
    UNION
    SELECT sku, location FROM listed WHERE location <> ''
    UNION
    SELECT sku, location FROM listed
    WHERE sku NOT IN (SELECT sku FROM sold UNION ALL SELECT sku FROM listed WHERE location <> '')
),

in_periods AS (
    SELECT
        listed.* REPLACE (
            ceil(round(review * coalesce(review_unit.periods, 1), 6)) AS review,
            ceil(round(lead_time * coalesce(lead_time_unit.periods, 1), 6)) AS lead_time
        )
    FROM listed
    LEFT JOIN time_units AS review_unit ON review_unit.unit = listed.review_unit
    LEFT JOIN time_units AS lead_time_unit ON lead_time_unit.unit = listed.lead_time_unit
),

merged AS (
    SELECT
        catalogue.sku,
        catalogue.location,
        coalesce(here.description, anywhere.description) AS description,
        greatest(coalesce(here.review, anywhere.review, $review), 1) AS review,
        coalesce(here.lead_time, anywhere.lead_time, $lead_time) AS lead_time,
        coalesce(here.target, anywhere.target, $target) AS target,
        coalesce(here.review, anywhere.review) AS own_review,
        coalesce(here.lead_time, anywhere.lead_time) AS own_lead_time,
        coalesce(here.target, anywhere.target) AS own_target,
        coalesce(here.unit_cost, anywhere.unit_cost) AS unit_cost,
        -- Exports write 0 for "none".
        nullif(ceil(coalesce(here.min_order, anywhere.min_order)), 0) AS min_order,
        nullif(ceil(coalesce(here.pack_size, anywhere.pack_size)), 0) AS pack_size,
        nullif(ceil(coalesce(here.order_quantity, anywhere.order_quantity)), 0) AS order_quantity,
        ceil(coalesce(here.current_level, anywhere.current_level)) AS current_level,
        coalesce(here.launch_date, anywhere.launch_date) AS launch_date,
        coalesce(here.sku, anywhere.sku) IS NOT NULL AS in_item_file
    FROM catalogue
    LEFT JOIN in_periods AS here
        ON here.sku = catalogue.sku AND here.location = catalogue.location
    LEFT JOIN (FROM in_periods WHERE location = '') AS anywhere ON anywhere.sku = catalogue.sku
)

SELECT
    *,
    date_diff($period, $origin::DATE, date_trunc($period, launch_date)) AS launch_period_no,
    row_number() OVER (ORDER BY sku, location) - 1 AS item_no
FROM merged
ORDER BY item_no
