WITH split_orders AS (
    SELECT supplier
    FROM items
    WHERE min_order_value IS NOT NULL AND active AND order_days IS NULL AND next_order_date IS NULL
    GROUP BY supplier, if(shared_minimum, '', location)
    HAVING count(DISTINCT (review, lead_time % review)) > 1
)

SELECT
    (
        SELECT count(DISTINCT supplier) FROM items
        WHERE active AND (order_days IS NOT NULL OR next_order_date IS NOT NULL)
    ) AS with_order_days,
    (SELECT count(DISTINCT supplier) FROM split_orders) AS split_suppliers,
    (SELECT count(*) FROM lead_times WHERE source <> 'given') AS learned_lead_times,
    (
        SELECT count(*) FROM lead_times JOIN items USING (sku, location)
        WHERE deviation > 0 AND items.lead_time_law IS NULL
    ) AS fixed_lead_times,
    (SELECT count(*) FROM period_demand WHERE promotion_share > 0) AS promotions,
    (SELECT count(*) FROM period_demand WHERE in_stock_share < 1) AS stock_outs,
    (
        SELECT count(*) FROM demand_rows
        SEMI JOIN (FROM loads WHERE status = 'active') USING (load_id)
        WHERE quantity < 0
    ) AS returns,
    (SELECT count(*) FROM period_demand WHERE NOT observed OR lost > 0) AS unobserved,
    (SELECT count(*) FROM policy WHERE expected_waste IS NULL AND status = 'short_life')
        AS lives_under_a_period,
    (SELECT count(DISTINCT location) FROM items) AS locations
