SELECT DISTINCT own_review, own_lead_time, NULL::DOUBLE AS own_target FROM items
