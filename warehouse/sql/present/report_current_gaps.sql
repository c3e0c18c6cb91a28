SELECT
    *,
    understock - overstock AS change,
    understock_value - overstock_value AS value
FROM current_levels
WHERE current_level <> recommended_level
ORDER BY abs(value) DESC NULLS LAST, abs(change) DESC, sku, location
LIMIT $most
