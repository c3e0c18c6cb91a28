-- For each date from the start of a file's new version: how many item-days the old version has, and
-- how many of those the new version repeats.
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
