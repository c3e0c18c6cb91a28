DELETE FROM policy_history
WHERE run_id NOT IN (SELECT DISTINCT run_id FROM policy_history ORDER BY run_id DESC LIMIT $kept)
