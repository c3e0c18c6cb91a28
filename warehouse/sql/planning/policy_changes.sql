-- Items whose level differs between two runs, with the inputs that changed.
WITH levels AS NOT MATERIALIZED (
    SELECT
        *,
        coalesce(order_up_to, reorder_point) AS level,
        status NOT IN ('inactive', 'replaced') AS is_active
    FROM policy_history
)

SELECT
    sku,
    location,
    old.level AS old_level,
    new.level AS new_level,
    old.order_quantity AS old_order_quantity,
    new.order_quantity AS new_order_quantity,
    CASE
        WHEN old.run_id IS NULL THEN 'new_item'
        WHEN new.run_id IS NULL THEN 'removed_item'
        ELSE coalesce(
            nullif(concat_ws(
                ', ',
                CASE
                    WHEN old.period <> new.period THEN 'period'
                    WHEN (old.periods, old.mean, old.variance)
                        IS DISTINCT FROM (new.periods, new.mean, new.variance) THEN 'demand'
                END,
                if(old.demand_model <> new.demand_model, 'demand_model', NULL),
                if(old.review <> new.review, 'review', NULL),
                if(old.lead_time <> new.lead_time, 'lead_time', NULL),
                if(old.target IS DISTINCT FROM new.target, 'target', NULL),
                if(old.measure <> new.measure, 'measure', NULL),
                if(old.shortage <> new.shortage, 'shortage', NULL),
                if(old.policy <> new.policy, 'policy', NULL),
                if(old.order_quantity <> new.order_quantity, 'order_quantity', NULL),
                if(old.is_active <> new.is_active, 'active', NULL),
                if('optimised' IN (old.status, new.status), 'catalogue_target', NULL),
                if('min_level' IN (old.status, new.status), 'min_level', NULL),
                if('max_level' IN (old.status, new.status), 'max_level', NULL)
            ), ''),
            if(
                (old.distribution_mean, old.distribution_variance)
                    <> (new.distribution_mean, new.distribution_variance),
                'other_items',
                'calculation'
            )
        )
    END AS changed_input,
    old.distribution_mean AS old_mean,
    new.distribution_mean AS new_mean,
    if(old.calculation = 'approximate' OR new.calculation = 'approximate', 'approximate', 'exact')
        AS calculation,
    $old_run AS old_run_id,
    $new_run AS run_id
FROM (FROM levels WHERE run_id = $old_run) AS old
FULL JOIN (FROM levels WHERE run_id = $new_run) AS new USING (sku, location)
WHERE (old.level, old.reorder_point, old.order_quantity)
    IS DISTINCT FROM (new.level, new.reorder_point, new.order_quantity)
ORDER BY sku, location
