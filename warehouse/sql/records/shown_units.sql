-- How many units of each recorded line the ERP's files have shown, as open or as received.
-- `stock_before` and `books_before` are each item's files at an earlier look, if there was one.
WITH lines AS (
    SELECT
        *,
        order_number(order_id) AS number,
        -- An ERP that imports onhand's orders may number them itself.
        regexp_full_match(order_id, $own_numbers) AS may_be_renumbered,
        stock_before.sold_until IS NOT NULL AS has_baseline
    FROM recorded
    LEFT JOIN stock_before USING (sku, location)
),

books AS (
    SELECT
        now.*,
        greatest(now.quantity - coalesce(earlier.quantity, 0), 0) AS added
    FROM booked_orders AS now
    LEFT JOIN books_before AS earlier USING (sku, location, reference)
    SEMI JOIN lines USING (sku, location)
),

-- 1. By number. An order that is on the books counts as they have it, whatever its quantity.
receipts AS (
    SELECT
        nullif(sku, '') AS sku, coalesce(location, '') AS location, order_date, receipt_date,
        quantity, order_number(order_id) AS number
    FROM receipt_rows
    SEMI JOIN (FROM loads WHERE status = 'active') USING (load_id)
    WHERE receipt_date BETWEEN (SELECT min(decided_at) FROM lines) AND $as_of
),

numbered_receipts AS (
    SELECT line_id, receipt_date, receipts.quantity
    FROM lines JOIN receipts USING (sku, number)
    WHERE lines.location IN (receipts.location, '') OR receipts.location = ''
    UNION ALL
    -- A receipt that names no item is for the whole order.
    SELECT line_id, receipt_date, NULL
    FROM lines JOIN (FROM receipts WHERE sku IS NULL) AS whole USING (number)
),

-- 2. By item and date: a receipt of an order that was entered within days of the decision.
dated_receipts AS (
    SELECT line_id, receipt_date, other.quantity
    FROM (
        SELECT * REPLACE (if($is_pooled, '', location) AS location)
        FROM receipts ANTI JOIN lines USING (number)
    ) AS other
    ASOF JOIN lines
        ON other.sku = lines.sku AND other.location = lines.location AND order_date >= decided_at
    WHERE order_date - decided_at <= $near_days AND (other.number IS NULL OR may_be_renumbered)
),

received AS (
    -- Returns have the opposite sign, and a file with no quantities lists whole deliveries.
    SELECT line_id, coalesce(abs(sum(found.quantity)), max(lines.quantity)) AS units
    FROM (FROM numbered_receipts UNION ALL FROM dated_receipts) AS found
    JOIN lines USING (line_id)
    WHERE receipt_date >= decided_at
    GROUP BY line_id
),

identified AS (
    SELECT
        lines.* REPLACE (
            greatest(shown, if(books.number IS NULL, least(coalesce(units, 0), lines.quantity),
                lines.quantity)) AS shown
        )
    FROM lines
    LEFT JOIN books USING (sku, location, number)
    LEFT JOIN received USING (line_id)
),

-- 3. By item, quantity and date: an open order that was not on the books before.
unclaimed AS (FROM books ANTI JOIN lines USING (sku, location, number)),

pairs AS (
    SELECT line_id, sku, location, reference, abs(line.due_date - book.due_date) AS days_apart
    FROM identified AS line
    JOIN unclaimed AS book USING (sku, location)
    WHERE shown = 0 AND abs(added - line.quantity) < 1e-6
        AND (book.number IS NULL OR may_be_renumbered)
        AND (days_apart <= $near_days OR (has_baseline AND book.number IS NOT NULL))
    QUALIFY row_number() OVER (PARTITION BY line_id ORDER BY days_apart, reference) = 1
        AND row_number() OVER (
            PARTITION BY sku, location, reference ORDER BY days_apart, line_id
        ) = 1
),

matched AS (
    SELECT identified.* REPLACE (if(reference IS NULL, shown, quantity) AS shown)
    FROM identified
    LEFT JOIN (SELECT line_id, reference FROM pairs) USING (line_id)
),

-- 4. By the balance. Deliveries only move units from the books to the shelf, so if the books, the
-- shelf and the sales since have grown together, the ERP has learned of another order.
sales AS (
    SELECT sku, location, sum(quantity) AS sold
    FROM demand_rows
    SEMI JOIN (FROM loads WHERE status = 'active') USING (load_id)
    ANTI JOIN superseded_days USING (load_id, sku, location, date)
    JOIN stock_before USING (sku, location)
    WHERE date >= sold_until AND date < $sold_until AND date >= $earliest_sale
    GROUP BY sku, location
),

unmatched AS (
    SELECT
        sku, location,
        sum(added) FILTER (number IS NOT NULL) AS new_numbered,
        sum(added) FILTER (number IS NULL AND reference <> '') AS new_dated,
        sum(quantity) FILTER (reference = '') AS bare_total
    FROM unclaimed
    ANTI JOIN pairs USING (sku, location, reference)
    GROUP BY sku, location
),

balances AS (
    SELECT
        sku, location,
        coalesce(new_numbered, 0) AS new_numbered,
        coalesce(new_dated, 0) + coalesce(bare_total, 0) AS unnumbered,
        coalesce(bare_total, 0) AS bare_total,
        coalesce(counted_stock.shelf - stock_before.shelf, 0) AS shelf_rise,
        -- Growth that may have another cause: demand that went unmet, or the delivery of an order
        -- that an old export still lists.
        greatest(sold - greatest(stock_before.shelf, 0), 0) + coalesce(due_by_now, 0) AS doubtful,
        greatest(counted_stock.shelf - stock_before.shelf + coalesce(sold, 0), 0)
            + coalesce(booked, 0) - coalesce(booked_before, 0) - explained AS unexplained
    FROM (SELECT sku, location, sum(shown - shown_before) AS explained FROM matched GROUP BY ALL)
    LEFT JOIN (
        SELECT
            sku, location,
            sum(quantity) AS booked,
            sum(quantity) FILTER (due_date <= $as_of) AS due_by_now
        FROM books
        GROUP BY sku, location
    ) USING (sku, location)
    LEFT JOIN (SELECT sku, location, sum(quantity) AS booked_before FROM books_before GROUP BY ALL)
        USING (sku, location)
    LEFT JOIN counted_stock USING (sku, location)
    LEFT JOIN stock_before USING (sku, location)
    LEFT JOIN sales USING (sku, location)
    LEFT JOIN unmatched USING (sku, location)
),

candidates AS (
    SELECT
        line_id, sku, location, due_date, decided_at, quantity, shown, has_baseline, shelf_rise,
        doubtful,
        greatest(quantity - shown, 0) AS rest,
        CASE
            WHEN NOT has_baseline THEN bare_total
            WHEN may_be_renumbered THEN greatest(unexplained, new_numbered)
            ELSE unexplained - new_numbered
        END AS growth,
        unnumbered + if(may_be_renumbered, new_numbered, 0) AS on_the_books
    FROM matched
    JOIN balances USING (sku, location)
),

-- The growth goes to a line of just that size, or else to the oldest lines first.
shares AS (
    SELECT
        *,
        growth + rest - sum(rest) OVER (
            PARTITION BY sku, location
            ORDER BY abs(growth - rest) >= 1e-6, decided_at, line_id ROWS UNBOUNDED PRECEDING
        ) AS share
    FROM candidates
)

SELECT
    line_id,
    round(shown + CASE
        WHEN NOT has_baseline THEN if(share >= rest, rest, 0)
        -- A line that is due may come in parts. Shrinkage must not leave a remainder for ever.
        WHEN due_date <= $as_of THEN if(share >= $nearly_all * rest, rest, greatest(share, 0))
        -- Any other needs more than a return or a recount, and must be on the books or the shelf.
        WHEN least(share, on_the_books) > rest / 2 THEN rest
        WHEN shelf_rise > 0 AND share - doubtful > rest / 2
            THEN if(share >= $nearly_all * rest, rest, share)
        ELSE 0
    END, 6) AS shown
FROM shares
