-- A store orders from its centre, so the terms of a supplier, and of a row with no location, are the
-- centre's alone. The locations file fills what is then left blank.
UPDATE items
SET
    given_lead_time = terms.lead_time,
    lead_time_source = terms.lead_time_source,
    safety_lead_time = terms.margin,
    lead_time = ceil(round(coalesce(terms.lead_time, $lead_time) + coalesce(terms.margin, 0), 6)),
    own_lead_time = ceil(round(
        coalesce(terms.lead_time, if(terms.margin > 0, $lead_time, NULL))
            + coalesce(terms.margin, 0),
        6
    )),
    own_review = ceil(terms.review),
    review_source = terms.review_source,
    review = greatest(coalesce(ceil(terms.review), $review), 1),
    holidays = CASE
        WHEN is_store THEN NULL
        WHEN terms.lead_time_source <> 'locations' THEN holidays
        WHEN terms.in_working_days THEN $holidays::VARCHAR
    END,
    min_order = if(is_store, nullif(ceil(terms.min_order), 0), items.min_order),
    max_order = if(is_store, nullif(floor(terms.max_order), 0), items.max_order),
    lead_time_sd = if(is_store, terms.lead_time_sd, items.lead_time_sd),
    min_order_value = if(is_store, NULL, min_order_value),
    shared_minimum = if(is_store, NULL, shared_minimum),
    order_days = if(is_store, NULL, order_days),
    next_order_date = if(is_store, NULL, next_order_date),
    order_cycle = if(is_store, NULL, order_cycle)
FROM (
    WITH sources AS (
        SELECT
            items.sku, item_no, is_centre, place.in_working_days, here.min_order, here.max_order,
            coalesce(items.supplied_from, location) AS buyer,
            items.supplied_from IS NOT NULL AS is_store,
            place.lead_time AS place_lead_time,
            place.review AS place_review,
            -- A store's row that names a supplier may be older than the centre.
            is_store AND here.supplier IS NOT NULL AND here.supplied_from IS NULL
                AND place.lead_time IS NOT NULL AS is_from_supplier,
            if(is_from_supplier, here.lead_time, NULL) AS passed_on,
            if(is_from_supplier, NULL, here.lead_time_sd) AS lead_time_sd,
            CASE
                WHEN NOT is_store THEN items.given_lead_time
                WHEN NOT is_from_supplier THEN here.lead_time
            END AS item_lead_time,
            CASE
                WHEN NOT is_store THEN items.safety_lead_time
                WHEN NOT is_from_supplier THEN here.safety_lead_time
            END AS margin,
            if(is_store, here.review, items.own_review) AS item_review,
            if(is_store, 'item_file', lead_time_source) AS item_lead_time_source,
            if(is_store, 'item_file', review_source) AS item_review_source
        FROM items
        LEFT JOIN listed_items AS here USING (sku, location)
        LEFT JOIN listed_locations AS place USING (location)
    )
    SELECT
        *,
        coalesce(
            item_lead_time,
            place_lead_time,
            if(is_centre, max(passed_on) OVER (PARTITION BY sku, buyer), NULL)
        ) AS lead_time,
        CASE
            WHEN item_lead_time IS NOT NULL THEN item_lead_time_source
            WHEN place_lead_time IS NOT NULL THEN 'locations'
            WHEN lead_time IS NOT NULL THEN 'item_file'
            ELSE 'settings'
        END AS lead_time_source,
        coalesce(item_review, place_review) AS review,
        CASE
            WHEN item_review IS NOT NULL THEN item_review_source
            WHEN place_review IS NOT NULL THEN 'locations'
            ELSE 'settings'
        END AS review_source
    FROM sources
) AS terms
WHERE items.item_no = terms.item_no
