SELECT loans.item_no, period_demand.* EXCLUDE (item_no)
FROM loans
JOIN period_demand ON period_demand.item_no = lender_no
ORDER BY loans.item_no
