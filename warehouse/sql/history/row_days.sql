-- One pass over the rows, from which the calendar, overlaps and silences are all worked out.
CREATE OR REPLACE TEMP TABLE row_days AS
SELECT
    load_id,
    location,
    date,
    count(*) AS stored_rows,
    count(*) - count(left_out) AS row_count,
    coalesce(max(quantity) > 0, false) AS has_sales
FROM active_rows
GROUP BY load_id, location, date
