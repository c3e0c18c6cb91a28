-- The share of each step in which an item's demand was not observed.
CREATE OR REPLACE TEMP TABLE gaps AS
WITH marked AS (
    SELECT item_no, step_no, 1 AS missed FROM counted_rows WHERE quantity IS NULL OR NOT in_stock
    UNION ALL
    SELECT item_no, step_no, missed FROM listed_gaps
    UNION ALL
    SELECT item_no, step_no, 1
    FROM silences
    JOIN steps ON step_no > coalesce(after_step, -1) AND step_no < coalesce(before_step, 2147483647)
    JOIN items USING (location)
)

SELECT item_no, step_no, least(round(max(missed), 9), 1)::DOUBLE AS missed
FROM marked
ANTI JOIN pooled_gaps USING (item_no, step_no)
GROUP BY item_no, step_no
