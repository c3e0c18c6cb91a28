-- Each successor, grouped with the items that it replaces at its location, and when each sold.
CREATE OR REPLACE TEMP TABLE successor_groups AS
WITH replaced AS (
    SELECT old.item_no, new.item_no AS successor_no, old.replacement_factor AS factor
    FROM items AS old
    JOIN items AS new ON new.sku = old.replaced_by AND new.location = old.location
),

members AS (
    FROM replaced UNION SELECT successor_no, successor_no, 1 FROM replaced
),

spans AS (
    SELECT item_no, min(period_no) AS first_sale, max(period_no) AS last_sale, count(*) AS sales
    FROM period_demand
    SEMI JOIN members USING (item_no)
    WHERE net > 0
    GROUP BY item_no
)

SELECT item_no, successor_no, factor, launch_period_no, first_sale, last_sale, sales
FROM members
JOIN items USING (item_no)
LEFT JOIN spans USING (item_no)
