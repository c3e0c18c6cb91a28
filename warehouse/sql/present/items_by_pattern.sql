SELECT pattern, count(*) AS items FROM demand_profile GROUP BY pattern ORDER BY items DESC, pattern
