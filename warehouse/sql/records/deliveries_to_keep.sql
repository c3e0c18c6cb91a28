-- What the scorecard adds to the stock: orders that are due within a month, and not yet late. One
-- with no date is due at once only if the lead time leaves no later period for it.
SELECT sku, location, coalesce(due_date, $as_of) AS due_date, quantity
FROM deliveries
JOIN policy USING (sku, location)
WHERE due_date BETWEEN $as_of AND $as_of + 31 OR (due_date IS NULL AND lead_time <= 1)
