-- Each receipt's lead time, or an open order's age, in whole periods, with a number for its order,
-- its `part` of that order and the order's `weight`. `left_out` says why a line is not used.
CREATE OR REPLACE TEMP TABLE receipt_lines AS
WITH active AS (
    FROM receipt_rows WHERE load_id IN (SELECT load_id FROM loads WHERE status = 'active')
),

-- A date that is far ahead of both the day of the decision and nearly all the others is mistyped.
file AS (
    SELECT
        greatest($as_of::DATE, quantile_disc(greatest(order_date, receipt_date), 0.9)) + 300
            AS last_plausible,
        -- Returns have the rarer sign.
        if(sum(sign(quantity)) < 0, -1, 1) AS direction
    FROM active
),

dated AS (
    SELECT
        line,
        nullif(sku, '') AS sku,
        coalesce(location, '') AS location,
        spelling AS supplier,
        coalesce(spelling, sku) AS source,
        order_date,
        receipt_date,
        order_id,
        nullif(quantity * direction, 0) AS units,
        receipt_date IS NULL AS is_open,
        greatest(order_date, receipt_date) > last_plausible AS is_ahead,
        greatest(
            $as_of::DATE,
            max(greatest(order_date, receipt_date))
                FILTER (greatest(order_date, receipt_date) <= last_plausible) OVER ()
        ) AS today,
        coalesce(receipt_date, today) - order_date AS days,
        NOT is_open AND NOT is_ahead AND coalesce(units > 0, true) AS is_delivery
    FROM active
    LEFT JOIN supplier_spellings USING (supplier)
    CROSS JOIN file
),

-- A mistyped year makes a delivery take over a year, and far longer than its supplier's others. A
-- supplier with fewer than three deliveries is compared with all suppliers.
compared AS (
    SELECT
        *,
        if(
            count(*) FILTER (is_delivery) OVER own >= 3,
            if(
                median(days) FILTER (is_delivery) OVER own < 365,
                quantile_disc(days, 0.99) FILTER (is_delivery AND days < 365) OVER own,
                NULL
            ),
            if(
                median(days) FILTER (is_delivery) OVER () < 365,
                quantile_disc(days, 0.99) FILTER (is_delivery AND days < 365) OVER (),
                NULL
            )
        ) AS longest_usual,
        is_ahead OR coalesce(NOT is_open AND days >= 365 AND days > 4 * longest_usual, false)
            AS is_mistyped
    FROM dated
    WINDOW own AS (PARTITION BY source)
),

judged AS (
    SELECT
        *,
        CASE
            WHEN units < 0 THEN 'return'
            WHEN is_mistyped THEN 'mistyped'
            -- An order that has been open for this long was probably never closed in the records.
            WHEN is_open AND days > greatest(
                365, 2 * max(days) FILTER (is_delivery AND NOT is_mistyped) OVER ()
            ) THEN 'stale'
        END AS left_out,
        -- With no order number, what one supplier was sent on one day is one order.
        dense_rank() OVER (
            ORDER BY
                order_date, order_id, supplier, if(order_id IS NULL AND supplier IS NULL, sku, '')
        ) AS order_no
    FROM compared
),

sized AS (
    SELECT
        *,
        ceil(round(days / $period_days::DOUBLE, 6))::BIGINT AS periods,
        coalesce(units, avg(units) OVER (PARTITION BY order_no, sku, left_out)) AS size,
        dense_rank() OVER (PARTITION BY source, left_out ORDER BY order_date DESC) AS recency,
        (max(order_date) OVER (PARTITION BY source, left_out) - order_date) / 365 AS years_old
    FROM judged
),

-- The plan takes an order to come whole, and a late 2% is far less of a risk than a 2% chance that
-- all is late. The variance that a part adds goes with its square, so its chance does too.
squared AS (
    SELECT
        *,
        coalesce(size * sum(size) OVER (PARTITION BY order_no, sku, left_out, periods), 1) AS square
    FROM sized
)

SELECT
    line, sku, location, supplier, order_date, receipt_date, is_open, order_no, left_out, periods,
    -- The units of different items can't be compared, so each item has an equal part.
    square / sum(square) OVER (PARTITION BY order_no, sku, left_out) AS part,
    -- Suppliers change, so an order fades in its second year, unless few are more recent.
    if(recency <= $recent_orders, 1, least(greatest(2 - years_old, 0), 1))::DOUBLE AS weight
FROM squared
ORDER BY line
