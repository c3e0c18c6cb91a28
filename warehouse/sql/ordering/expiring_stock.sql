-- The lots that may expire unsold, each with the location that has the most room to sell them.
WITH lots AS (
    SELECT
        item_no, expiry_date,
        sum(units) AS units,
        sum(expected_waste) AS waste,
        bool_or(is_assumed) AS is_assumed,
        max(time) AS time,
        max(demand) - sum(sum(units)) OVER (PARTITION BY item_no ORDER BY expiry_date) AS slack
    FROM lot_outlook
    GROUP BY item_no, expiry_date
),

at_risk AS (
    SELECT lots.*, sku, location, description, coalesce(money, unit_cost) AS cost
    FROM lots
    JOIN items USING (item_no)
    JOIN (SELECT item_no, waste_cost AS money FROM policy) USING (item_no)
    WHERE waste >= greatest(0.1, 0.01 * units)
),

-- Only a code's five busiest locations are tried, so that the work doesn't grow with their square.
sellers AS (
    SELECT item_no, sku, location, distribution_mean AS mean, distribution_variance AS variance
    FROM item_needs
    JOIN (SELECT item_no, sku, location, active, stopped FROM items) USING (item_no)
    JOIN (SELECT item_no, distribution_mean, distribution_variance FROM demand_profile)
        USING (item_no)
    SEMI JOIN at_risk USING (sku)
    ANTI JOIN (FROM at_risk WHERE waste >= 0.5) USING (item_no)
    WHERE location <> '' AND active AND NOT stopped AND mean > 0
    QUALIFY row_number() OVER (PARTITION BY sku ORDER BY mean DESC, location) <= 5
),

-- A seller must first sell its own older lots, and still sell its fresher ones in time. One
-- standard deviation of its demand is kept in hand. A lot with no date can't be picked out to move.
rooms AS (
    SELECT
        lot.item_no, lot.expiry_date,
        sellers.location AS transfer_to,
        round(lot.waste) AS wanted,
        least(
            mean * lot.time - coalesce(sum(own.units) FILTER (own.time <= lot.time), 0),
            min(own.slack) FILTER (own.time > lot.time)
        ) - sqrt(variance * lot.time) AS room
    FROM at_risk AS lot
    JOIN sellers USING (sku)
    LEFT JOIN lots AS own ON own.item_no = sellers.item_no
    WHERE lot.waste >= 0.5 AND NOT lot.is_assumed
    GROUP BY lot.item_no, lot.expiry_date, lot.time, lot.waste, sellers.location, mean, variance
    QUALIFY 1 = row_number() OVER (
        PARTITION BY lot.item_no, lot.expiry_date ORDER BY room DESC, transfer_to
    )
),

moves AS (
    SELECT
        item_no, expiry_date, transfer_to,
        floor(least(wanted, at_risk.units, room + wanted - sum(wanted) OVER earlier))
            AS transfer_quantity
    FROM rooms
    JOIN at_risk USING (item_no, expiry_date)
    WHERE room >= 1
    WINDOW earlier AS (PARTITION BY sku, transfer_to ORDER BY expiry_date, location)
    QUALIFY transfer_quantity >= 1
)

SELECT
    sku, location, description, expiry_date, units, is_assumed, transfer_to, transfer_quantity,
    round(waste, 6) AS expected_waste,
    round(expected_waste * cost, 6) AS value,
    row_number() OVER (
        ORDER BY value DESC NULLS LAST, expected_waste DESC, sku, location, expiry_date
    ) AS rank,
    $as_of::DATE AS as_of,
    $run_id AS run_id
FROM at_risk
LEFT JOIN moves USING (item_no, expiry_date)
ORDER BY rank
