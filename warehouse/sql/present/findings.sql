-- What the checks of the plan and of the orders found, the most serious first.
SELECT outcome, message, is_of_orders, min(file) AS file, count(file) AS files
FROM (
    SELECT *, false AS is_of_orders FROM validation_results
    UNION ALL BY NAME
    SELECT *, true AS is_of_orders FROM order_checks
)
WHERE outcome <> 'passed'
GROUP BY outcome, message, is_of_orders
ORDER BY outcome = 'note', outcome, sum(found) DESC NULLS LAST, message, is_of_orders
