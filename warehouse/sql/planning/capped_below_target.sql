-- The items whose max_level keeps them below their target, the furthest first.
SELECT sku, location
FROM policy
WHERE status = 'max_level' AND if(measure = 'csl', csl, fill_rate) < target
ORDER BY if(measure = 'csl', csl, fill_rate) - target, item_no
