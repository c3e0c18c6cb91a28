-- Each return that clearly reverses a sale of an earlier period.
CREATE OR REPLACE TEMP TABLE reversed_sales AS
WITH returns AS (
    SELECT item_no, period_no, date, -quantity AS size FROM counted_rows WHERE quantity < 0
),

sales AS (
    SELECT item_no, period_no, date, quantity AS size
    FROM counted_rows
    JOIN (SELECT item_no, min(size) AS smallest FROM returns GROUP BY item_no) USING (item_no)
    WHERE quantity >= smallest
),

-- Each return is paired with the latest unpaired sale of the same size, as brackets are matched.
nested AS (
    SELECT
        *,
        is_return::INTEGER + sum(CASE WHEN is_return THEN -1 ELSE 1 END) OVER in_order AS depth,
        row_number() OVER in_order AS place
    FROM (
        SELECT *, false AS is_return FROM sales SEMI JOIN returns USING (item_no, size)
        UNION ALL
        SELECT *, true FROM returns
    )
    WINDOW in_order AS (PARTITION BY item_no, size ORDER BY date, is_return ROWS UNBOUNDED PRECEDING)
),

paired AS (
    SELECT
        *,
        lag(date) OVER pair AS sale_date,
        CASE WHEN date - sale_date <= $most_days THEN lag(period_no) OVER pair END AS sale_period_no
    FROM nested
    WINDOW pair AS (PARTITION BY item_no, size, depth ORDER BY place)
    QUALIFY is_return
),

-- A return that its own period can't absorb, where only one sale was large enough to be its source.
in_part AS (
    SELECT
        paired.item_no,
        paired.period_no,
        paired.size,
        min(sales.period_no) AS sale_period_no,
        min(sales.date) AS sale_date,
        min(sales.size) AS sale_size
    FROM paired
    JOIN period_demand USING (item_no, period_no)
    JOIN sales ON sales.item_no = paired.item_no
        AND sales.size >= paired.size
        AND paired.date - sales.date BETWEEN 0 AND $most_days
    WHERE paired.sale_period_no IS NULL AND period_demand.net < 0
    GROUP BY paired.item_no, paired.period_no, paired.size, paired.place
    HAVING count(*) = 1
),

not_yet_reversed AS (
    FROM in_part
    ANTI JOIN paired ON paired.item_no = in_part.item_no
        AND paired.sale_date = in_part.sale_date
        AND paired.size = in_part.sale_size
)

SELECT item_no, period_no, sale_period_no, size FROM paired WHERE sale_period_no < period_no
UNION ALL
SELECT item_no, period_no, sale_period_no, size FROM not_yet_reversed
WHERE sale_period_no < period_no
