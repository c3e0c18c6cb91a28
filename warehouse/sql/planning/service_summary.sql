WITH planned AS (
    SELECT
        policy.location, pattern, volume_class, csl, fill_rate, expected_on_hand, calculation,
        unit_cost,
        CASE WHEN fill_rate IS NOT NULL THEN distribution_mean END AS units
    FROM policy
    JOIN demand_profile USING (item_no)
    JOIN items USING (item_no)
),

-- Rounding hides the last digits, which depend on the order in which threads add up.
groups AS (
    SELECT
        CASE
            WHEN grouping(pattern) = 0 THEN 'pattern'
            WHEN grouping(volume_class) = 0 THEN 'volume_class'
            WHEN grouping(location) = 0 THEN 'location'
            ELSE 'all'
        END AS grouped_by,
        coalesce(pattern, volume_class, location, 'all') AS segment,
        count(*) AS items,
        round(favg(csl), 10) AS csl,
        round(fsum(fill_rate * units) / nullif(fsum(units), 0), 10) AS volume_fill_rate,
        round(fsum(fill_rate * units * unit_cost) / nullif(fsum(units * unit_cost), 0), 10)
            AS value_fill_rate,
        round(fsum(expected_on_hand), 6) AS stock_units,
        round(fsum(expected_on_hand * unit_cost), 4) AS stock_value,
        count(*) FILTER (unit_cost IS NULL) AS items_without_cost,
        count(*) FILTER (calculation = 'approximate') AS approximate_items
    FROM planned
    GROUP BY GROUPING SETS ((), (pattern), (volume_class), (location))
)

SELECT *
FROM groups
WHERE grouped_by <> 'location' OR EXISTS (FROM items WHERE location <> '')
ORDER BY grouped_by, segment
