SELECT place, forecast.* EXCLUDE (sku, location)
FROM wanted
JOIN forecast USING (sku, location)
WHERE periods_ahead <= $most
ORDER BY place, periods_ahead
