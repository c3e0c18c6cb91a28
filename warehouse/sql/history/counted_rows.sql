-- The rows that count as demand, with their item, period and step numbers.
CREATE OR REPLACE TEMP VIEW counted_rows AS
SELECT
    item_no, period_no, step_no, date, active_rows.quantity, in_stock, active_rows.promotion,
    pooled_location
FROM active_rows
JOIN history_days USING (date)
JOIN items USING (sku, location)
ANTI JOIN superseded_days USING (load_id, sku, location, date)
WHERE left_out IS NULL
