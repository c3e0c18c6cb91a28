SELECT
    policy_changes.*,
    coalesce(new_level, 0) - coalesce(old_level, 0) AS change,
    change * unit_cost AS value
FROM policy_changes
LEFT JOIN planned USING (sku, location)
ORDER BY abs(value) DESC NULLS LAST, abs(change) DESC, sku, location
LIMIT $most
