-- What the buyer's decisions say about today's proposals. Ordering an item ends its hold, and
-- confirms for a time that one which seems to have stopped selling is still wanted.
WITH words AS (
    SELECT
        sku, location,
        arg_max_null(hold_until, decision_id)
            FILTER (hold_until IS NOT NULL OR (quantity > 0 AND decision_id = line_id)) AS held_until,
        bool_or(stopped AND quantity > 0 AND decided_at > $as_of - $confirmed_days::INTEGER)
            AS is_confirmed
    FROM decisions
    SEMI JOIN (FROM decisions WHERE hold_until > $as_of OR stopped) AS wanted USING (sku, location)
    WHERE is_current
    GROUP BY sku, location
)

SELECT sku, location, if(held_until > $as_of, held_until, NULL) AS hold_until, is_confirmed
FROM words
