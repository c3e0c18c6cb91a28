-- What the checks of the plan and of the orders found, the most serious first.
SELECT outcome, message, min(file) AS file, count(file) AS files
FROM (FROM validation_results UNION ALL BY NAME FROM order_checks)
WHERE outcome <> 'passed'
GROUP BY outcome, message
ORDER BY outcome = 'note', outcome, sum(found) DESC NULLS LAST, message
