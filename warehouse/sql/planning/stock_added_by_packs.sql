-- An estimate of the stock that rounding orders up adds to each item: half a pack, plus half of the
-- minimum order's excess over a usual order, weighted by the share of time that the excess lasts.
-- Under a fixed order quantity it is half of what rounding adds to that quantity.
WITH sized AS (
    SELECT
        items.sku, items.location, expected_on_hand,
        policy.order_quantity AS fixed_order,
        coalesce(pack_size, 1) AS pack,
        ceil(coalesce(min_order, 1) / pack) * pack AS least_order,
        distribution_mean * policy.review + distribution_variance / distribution_mean AS usual_order
    FROM items
    JOIN policy USING (item_no)
    JOIN demand_profile USING (item_no)
    WHERE (min_order > 1 OR pack_size > 1) AND distribution_mean > 0
        AND coalesce(order_up_to, policy.order_quantity) > 0
        AND expected_waste = 0  -- the plan of an item that expires counts its packs
        -- The stock of a centre and its stores is simulated with their packs.
        AND supplied_from IS NULL AND is_centre IS NOT true
)

SELECT
    sku, location, expected_on_hand,
    CASE
        WHEN fixed_order IS NULL THEN (pack - 1) / 2
            + greatest(least_order - greatest(pack, usual_order), 0) ^ 2 / (2 * least_order)
        ELSE (greatest(ceil(fixed_order / pack) * pack, least_order) - fixed_order) / 2
    END AS added
FROM sized
ORDER BY added DESC, sku, location
