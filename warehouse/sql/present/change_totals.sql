SELECT
    count(*) FILTER (new_level > old_level) AS up,
    count(*) FILTER (new_level < old_level) AS down,
    count(*) FILTER (new_level = old_level) AS same_level,
    count(*) FILTER (old_level IS NULL) AS new,
    count(*) FILTER (new_level IS NULL) AS gone
FROM policy_changes
