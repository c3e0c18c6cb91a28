-- Each supplier name in the item file, with its standard spelling and the supplier's terms.
CREATE OR REPLACE TEMP TABLE supplier_terms AS
WITH named AS (
    SELECT supplier, supplier_key(supplier) AS key
    FROM (SELECT DISTINCT supplier FROM listed_items WHERE supplier <> '')
),

-- If two rows spell one supplier differently, the first that gives a value is used.
terms AS (
    SELECT
        supplier_key(supplier) AS key,
        arg_min(lead_time, line) AS supplier_lead_time,
        arg_min(in_working_days, line) AS supplier_in_working_days,
        arg_min(review, line) AS supplier_review,
        nullif(arg_min(min_order_value, line), 0) AS min_order_value
    FROM listed_suppliers
    GROUP BY key
)

SELECT supplier, min(supplier) OVER (PARTITION BY key) AS spelling, terms.* EXCLUDE (key)
FROM named
LEFT JOIN terms USING (key)
