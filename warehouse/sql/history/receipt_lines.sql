-- Each receipt's lead time, or an open order's age, in whole periods, with a number for its order.
CREATE OR REPLACE TEMP TABLE receipt_lines AS
WITH active AS (
    FROM receipt_rows WHERE load_id IN (SELECT load_id FROM loads WHERE status = 'active')
),

timed AS (
    SELECT
        nullif(sku, '') AS sku,
        coalesce(location, '') AS location,
        spelling AS supplier,
        order_date,
        order_id,
        receipt_date IS NULL AS is_open,
        coalesce(
            receipt_date, greatest($as_of::DATE, max(greatest(order_date, receipt_date)) OVER ())
        ) - order_date AS days
    FROM active
    LEFT JOIN supplier_spellings USING (supplier)
)

SELECT
    sku, location, supplier, order_date, is_open,
    ceil(round(days / $period_days::DOUBLE, 6))::BIGINT AS periods,
    -- With no order number, what one supplier was sent on one day is one order.
    dense_rank() OVER (
        ORDER BY order_date, order_id, supplier, if(order_id IS NULL AND supplier IS NULL, sku, '')
    ) AS order_no,
    -- An order that has been open for this long was probably never closed in the records.
    is_open AND days > greatest(365, 2 * max(days) FILTER (NOT is_open) OVER ()) AS is_stale
FROM timed
