-- From a new version's first date on: the old one's item-days, and how many the new one repeats.
WITH new AS (
    SELECT DISTINCT sku, location, date FROM demand_rows WHERE load_id = $new AND line IS NOT NULL
),

old AS (
    SELECT DISTINCT sku, location, date
    FROM demand_rows
    SEMI JOIN new USING (sku, location)
    WHERE load_id = $old AND date >= (SELECT min(date) FROM new)
)

SELECT date, count(old.date) AS of_its_items, count(old.date - new.date) AS repeated
FROM old
FULL JOIN new USING (sku, location, date)
GROUP BY ALL
ORDER BY date
