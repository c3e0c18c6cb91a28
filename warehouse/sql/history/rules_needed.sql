-- DuckDB's statistics answer most of these without reading a row.
SELECT
    EXISTS (FROM active_rows WHERE quantity < 0) AS returns,
    EXISTS (FROM active_rows WHERE quantity <> trunc(quantity)) AS fractions,
    EXISTS (FROM active_rows WHERE quantity IS NULL)
        OR EXISTS (FROM active_rows WHERE in_stock = false) AS gaps,
    EXISTS (FROM active_rows WHERE promotion = true) AS promotions
