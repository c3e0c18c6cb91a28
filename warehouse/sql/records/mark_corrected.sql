UPDATE decisions SET is_current = false
FROM (
    SELECT line_id, max(decision_id) AS latest
    FROM decisions
    WHERE decision_id <> line_id
    GROUP BY line_id
) AS corrected
WHERE decisions.line_id = corrected.line_id AND decision_id < latest AND is_current
