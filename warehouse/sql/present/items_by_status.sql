SELECT status, count(*) AS items FROM policy GROUP BY status ORDER BY items DESC, status
