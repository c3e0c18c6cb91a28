-- Order numbers are compared without case, punctuation or the zeros that pad a number.
CREATE OR REPLACE TEMP MACRO order_number(order_id) AS
nullif(
    regexp_replace(
        regexp_replace(upper(order_id), '(^|\D)0+(\d)', '\1\2', 'g'), '\.0$|[^\pL\d]', '', 'g'
    ),
    ''
)
