-- Total stock and demand in the last plan and in this one. Demand is the observed mean and not the
-- forecast, so that a bad forecast can't explain the change in stock that it caused.
SELECT
    old.stock AS old_stock, old.demand AS old_demand, new.stock AS new_stock, new.demand AS new_demand
FROM (
    SELECT sum(expected_on_hand) AS stock, sum(mean) AS demand
    FROM policy_history
    WHERE run_id = $old_run
) AS old
CROSS JOIN (
    SELECT
        (SELECT coalesce(sum(expected_on_hand), 0) FROM policy) AS stock,
        (SELECT coalesce(sum(mean), 0) FROM demand_profile) AS demand
) AS new
