-- One standard spelling for each supplier. The item file's is preferred to that of the receipts.
CREATE OR REPLACE TEMP TABLE supplier_spellings AS
WITH named AS (
    SELECT supplier, 1 AS preference FROM items
    UNION
    SELECT supplier, 2 FROM receipt_rows
    WHERE load_id IN (SELECT load_id FROM loads WHERE status = 'active')
)

SELECT DISTINCT
    supplier,
    first_value(supplier) OVER (
        PARTITION BY supplier_key(supplier)
        ORDER BY preference, supplier
    ) AS spelling
FROM named
WHERE supplier <> ''
