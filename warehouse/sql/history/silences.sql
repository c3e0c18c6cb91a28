-- Stretches in which a location has no rows while others do, and that are too long to be chance.
CREATE OR REPLACE TEMP TABLE silences AS
WITH active AS (
    SELECT
        location,
        step_no,
        dense_rank() OVER (ORDER BY step_no) AS place,
        sum(row_count) AS row_count,
        min(date) AS first_date,
        max(date) AS last_date
    FROM row_days
    JOIN history_days USING (date)
    WHERE row_count > 0
    GROUP BY location, step_no
),

activity AS (
    SELECT
        location,
        count(*) AS busy,
        max(place) - min(place) + 1 - busy AS quiet,
        sum(row_count) / busy AS rows_per_step
    FROM active
    GROUP BY location
),

-- A null date stands for an end of the history.
runs AS (
    SELECT
        location,
        step_no AS after_step,
        last_date AS after_date,
        lead(step_no) OVER in_order AS before_step,
        lead(first_date) OVER in_order AS before_date,
        coalesce(lead(place) OVER in_order, max(place) OVER () + 1) - place - 1 AS length
    FROM (FROM active UNION ALL BY NAME SELECT location, 0 AS place FROM activity)
    WINDOW in_order AS (PARTITION BY location ORDER BY place)
),

-- The beta-binomial chance of such a run, given the location's other steps. The more rows it has
-- in a step, the less likely a step with none.
judged AS (
    SELECT
        *,
        quiet + 1 / rows_per_step
            - CASE WHEN after_step IS NULL OR before_step IS NULL THEN 0 ELSE length END AS others,
        exp(
            lgamma(others + length) - lgamma(others)
            + lgamma(others + busy) - lgamma(others + busy + length)
        ) AS chance
    FROM runs
    JOIN activity USING (location)
    WHERE length > 0
)

SELECT location, after_step, after_date, before_step, before_date
FROM judged
WHERE CASE
    WHEN before_step IS NULL THEN chance < $chance AND length * $step_days >= $least_days_at_end
    ELSE chance * busy < $chance AND length * $step_days >= $least_days
        AND rows_per_step >= $least_rows
END
