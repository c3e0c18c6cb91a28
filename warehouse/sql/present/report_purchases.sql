SELECT
    *, count(*) FILTER (status <> 'wait') OVER () AS to_place,
    count(*) FILTER (status = 'wait') OVER () AS waiting
FROM purchase_orders
ORDER BY rank
LIMIT $most
