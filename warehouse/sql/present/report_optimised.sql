SELECT
    count(*) FILTER (cost_source <> 'none') > 0 AS in_money,
    count(*) FILTER (cost_source = 'median') AS items_without_cost,
    count(*) FILTER (calculation = 'approximate') AS approximate_items,
    count(*) FILTER (order_up_to = 0 AND own_target_level > 0) AS unstocked_items
FROM optimised_levels
