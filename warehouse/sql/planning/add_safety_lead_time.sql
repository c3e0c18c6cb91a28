-- The lead time in whole periods, for the items whose lead time or margin has just been given.
UPDATE items
SET
    lead_time = ceil(round(coalesce(given_lead_time, $usual) + coalesce(safety_lead_time, 0), 6)),
    own_lead_time = ceil(round(
        coalesce(given_lead_time, if(safety_lead_time > 0, $usual, NULL))
            + coalesce(safety_lead_time, 0),
        6
    ))
WHERE item_no IN (SELECT item_no FROM given)
