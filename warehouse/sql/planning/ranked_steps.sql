-- Every increase of an item's level, cheapest per unit of service first, with running totals.
SELECT
    row_number() OVER cheapest_first AS rank,
    item_no,
    level,
    price,
    sum(stock_value) OVER cheapest_first AS stock_value,
    sum(on_hand) OVER cheapest_first AS on_hand,
    sum(volume_served) OVER cheapest_first AS volume_served,
    sum(value_served) OVER cheapest_first AS value_served,
    sum(cycles_served) OVER cheapest_first AS cycles_served
FROM level_steps
WINDOW cheapest_first AS (ORDER BY price, item_no, level ROWS UNBOUNDED PRECEDING)
