-- Each proposal as it now stands. A draft comes before a decision, and that before the proposal.
WITH decided AS (
    -- An item may be on several orders. Only the last can be corrected here.
    SELECT
        sku, location,
        arg_max_null(quantity, line_id) AS quantity,
        arg_max_null(note, line_id) AS note,
        arg_max_null(hold_until, line_id) AS hold_until,
        arg_max_null(order_id, line_id) AS order_id,
        arg_max_null(due_date, line_id) AS due_date,
        sum(quantity) - arg_max(quantity, line_id) AS on_other_orders
    FROM (
        FROM answers
        QUALIFY decision_id = max(decision_id) OVER (PARTITION BY line_id)
    )
    GROUP BY sku, location
),

laid_over AS (
    SELECT
        item.* REPLACE (
            if(centre = '', item.supplier, '') AS supplier,
            coalesce(decided.due_date, item.due_date) AS due_date
        ),
        decided.sku IS NOT NULL AS is_decided,
        drafts.sku IS NOT NULL AS is_draft,
        decided.order_id,
        coalesce(on_other_orders, 0) AS on_other_orders,
        coalesce(decided.quantity, item.proposed, 0) AS settled_quantity,
        decided.note AS settled_note,
        decided.hold_until AS settled_hold_until,
        coalesce(drafts.quantity, settled_quantity) AS quantity,
        if(drafts.sku IS NULL, decided.note, drafts.note) AS note,
        if(drafts.sku IS NULL, decided.hold_until, drafts.hold_until) AS hold_until,
        drafts.proposed AS proposed_before,
        edited_at
    FROM memory.listed_items AS item
    LEFT JOIN decided ON decided.sku = item.sku AND decided.location = item.location
    -- Once the proposals count a line as on order, a draft that corrects it must not become a
    -- second order.
    LEFT JOIN drafts ON drafts.sku = item.sku AND drafts.location = item.location
        AND (NOT is_correction OR decided.sku IS NOT NULL)
    WHERE has_line
)

SELECT
    *,
    round(quantity * unit_cost, 6) AS value,
    risk_after_order AS risk,
    is_exact AS was_exact,
    quantity + on_other_orders <> coalesce(proposed, 0) OR hold_until IS NOT NULL AS is_changed,
    is_draft OR (NOT is_decided AND quantity > 0) AS is_pending,
    is_draft AND proposed_before IS DISTINCT FROM proposed AS has_new_proposal,
    is_draft OR is_decided OR is_exception OR quantity > 0 OR status IN ('wait', 'from_centre')
        AS is_listed
FROM laid_over
