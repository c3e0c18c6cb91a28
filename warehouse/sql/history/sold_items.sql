-- Each item that has a demand row, and whether it has more than one in any period.
CREATE OR REPLACE TEMP TABLE sold_items AS
SELECT
    sku,
    location,
    count(period_no) > bit_count(bitstring_agg(period_no, -1, $last_period)) AS repeats_a_period
FROM active_rows
LEFT JOIN history_days USING (date)
WHERE left_out IS NULL
GROUP BY sku, location
