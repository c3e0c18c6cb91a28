-- Case, accents, spaces, a last stop and the zeros that exports put around a number don't tell
-- suppliers apart.
CREATE OR REPLACE TEMP MACRO supplier_key(supplier) AS
regexp_replace(strip_accents(lower(supplier)), '^0+|\.0+$|[\s\pZ]|\.$', '', 'g')
