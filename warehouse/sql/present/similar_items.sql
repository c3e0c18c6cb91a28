WITH scored AS (
    SELECT
        sku,
        min(description) AS description,
        greatest(
            -- A spreadsheet may have dropped leading zeros.
            jaro_winkler_similarity(ltrim(lower(sku), '0'), ltrim(lower($text), '0')),
            if(contains(lower(sku), lower($text)), 0.9, 0),
            if(bool_or(contains(lower(description), lower($text))), 0.85, 0)
        ) AS likeness
    FROM items
    GROUP BY sku
)

SELECT sku, description
FROM scored
WHERE likeness >= 0.75
ORDER BY least(damerau_levenshtein(lower(sku), lower($text)), 2), likeness DESC, sku
LIMIT 5
