-- Each item's value in each further column of the item file. As with its settings, a row with no
-- location fills the blanks of a location's row, and an unlisted successor takes the old item's.
WITH listed AS (
    SELECT sku, location, name, value
    FROM load_attributes
    JOIN item_rows USING (load_id, line)
    SEMI JOIN (FROM loads WHERE status = 'active') USING (load_id)
),

codes AS (
    SELECT sku, location, sku AS code FROM items
    UNION ALL
    SELECT replaced_by, location, min(sku)
    FROM items
    WHERE replaced_by NOT IN (SELECT sku FROM listed)
    GROUP BY ALL
),

rows_of_items AS (
    SELECT sku, location, code, unnest(list_distinct([location, ''])) AS listed_location FROM codes
)

SELECT own.sku, own.location, name, arg_max(value, listed.location) AS value
FROM rows_of_items AS own
JOIN listed ON listed.sku = own.code AND listed.location = own.listed_location
SEMI JOIN items ON items.sku = own.sku AND items.location = own.location
GROUP BY ALL
ORDER BY ALL
