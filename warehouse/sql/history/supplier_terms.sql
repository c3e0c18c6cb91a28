-- Each supplier name in the item file, with its standard spelling and the supplier's terms.
CREATE OR REPLACE TEMP TABLE supplier_terms AS
WITH named AS (
    SELECT supplier, supplier_key(supplier) AS key
    FROM (SELECT DISTINCT supplier FROM listed_items WHERE supplier <> '')
),

-- The supplier's review period as it was written, because order days keep to the calendar.
cycles AS (
    SELECT line, concat_ws(' ', review, review_unit) AS cycle
    FROM supplier_rows
    WHERE review IS NOT NULL AND load_id IN (SELECT load_id FROM loads WHERE status = 'active')
),

-- The fewest days from one order day to the next.
gaps AS (
    WITH weekdays AS (
        SELECT DISTINCT order_days, day
        FROM listed_suppliers
        JOIN unnest(['Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat', 'Sun']) WITH ORDINALITY
            AS week(name, day) ON contains(order_days, name)
    )
    SELECT order_days, min((later.day - weekdays.day + 6) % 7 + 1) AS gap
    FROM weekdays
    JOIN weekdays AS later USING (order_days)
    GROUP BY order_days
),

-- If two rows spell one supplier differently, the first that gives a value is used.
terms AS (
    SELECT
        supplier_key(supplier) AS key,
        arg_min(lead_time, line) AS supplier_lead_time,
        arg_min(in_working_days, line) AS supplier_in_working_days,
        coalesce(arg_min(review, line), arg_min(gap / $period_days, line)) AS supplier_review,
        arg_min(order_days, line) AS order_days,
        arg_min(next_order_date, line) AS next_order_date,
        if(count(next_order_date) > 0, arg_min(cycle, line), NULL) AS order_cycle,
        nullif(arg_min(min_order_value, line), 0) AS min_order_value,
        arg_min(shared_minimum, line) AS shared_minimum
    FROM listed_suppliers
    LEFT JOIN cycles USING (line)
    LEFT JOIN gaps USING (order_days)
    GROUP BY key
)

SELECT supplier, min(supplier) OVER (PARTITION BY key) AS spelling, terms.* EXCLUDE (key)
FROM named
LEFT JOIN terms USING (key)
