SELECT supplier
FROM listed_suppliers
WHERE supplier_key(supplier) NOT IN (SELECT supplier_key(supplier) FROM supplier_terms)
ORDER BY line
