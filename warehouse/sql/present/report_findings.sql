SELECT outcome, message, min(file) AS file, count(file) AS files
FROM validation_results
WHERE outcome <> 'passed'
GROUP BY ALL
ORDER BY sum(found) DESC NULLS LAST, message
