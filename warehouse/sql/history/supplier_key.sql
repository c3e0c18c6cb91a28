-- Supplier names are compared without case, accents, spaces, a final full stop, or the zeros that
-- exports put around a number.
CREATE OR REPLACE TEMP MACRO supplier_key(supplier) AS
regexp_replace(strip_accents(lower(supplier)), '^0+|\.0+$|[\s\pZ]|\.$', '', 'g')
