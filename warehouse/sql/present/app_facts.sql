-- What every page of the app needs to know of a publication.
WITH counts AS (
    SELECT count(COLUMNS(*))
    FROM (
        SELECT * REPLACE (nullif(supplier, '') AS supplier, nullif(location, '') AS location)
        FROM memory.listed_items
    )
)

SELECT
    (SELECT max(run_id) FROM policy) AS plan_run_id,
    max(run_id) AS orders_run_id,
    max(as_of) AS as_of,
    max(order_proposals.plan_run_id) AS orders_plan_run_id,
    count(*) FILTER (order_quantity IS NULL) AS unanswered,
    (SELECT count(*) FROM transfers) + (SELECT count(*) FROM cancellations) AS moves,
    (SELECT counts FROM counts) AS filled
FROM order_proposals
