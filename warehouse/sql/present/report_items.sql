-- The join that the report's other queries share.
CREATE TEMP TABLE planned AS
SELECT
    sku, location, calculation, expected_on_hand, csl, fill_rate, unit_cost,
    coalesce(order_up_to, reorder_point) AS level,
    expected_on_hand * unit_cost AS stock_value,
    pattern, adi, cv2, demand_periods, distribution_mean, thin_history
FROM policy
JOIN demand_profile USING (sku, location)
JOIN items USING (sku, location)
