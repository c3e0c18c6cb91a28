WITH by_item AS (
    SELECT
        count(*) FILTER (net > 0 AND round(net, 6) <> round(net)) AS rounded,
        sum(greatest(net, 0) + coalesce(lost, 0)) AS demand,
        round(sum(quantity) - demand, 3) AS added
    FROM period_demand
    GROUP BY item_no
)

SELECT
    coalesce(sum(rounded), 0)::BIGINT AS rounded,
    coalesce(sum(added) FILTER (rounded > 0), 0) AS units_added,
    count(*) FILTER (added > greatest(1, $most_share * demand)) AS inflated
FROM by_item
