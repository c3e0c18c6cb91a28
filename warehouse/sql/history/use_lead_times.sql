-- Copy the estimated lead times to `items`. A policy that can't use a distribution takes its mean,
-- rounded up.
UPDATE items
SET
    lead_time = if($periodic, floor(mean + 0.5), ceil(round(mean, 2))),
    -- A backtest's --lead-time applies only to items that have no lead time of their own.
    own_lead_time = CASE
        WHEN source = 'given' AND deviation = 0 THEN own_lead_time
        ELSE if($periodic, floor(mean + 0.5), ceil(round(mean, 2)))
    END,
    lead_time_source = if(source = 'given', lead_time_source, 'receipts'),
    -- Past deliveries were already held up by the holidays.
    holidays = if(source = 'given', holidays, NULL),
    lead_time_law = if($periodic, lead_times.lead_time_law, NULL)
FROM lead_times
WHERE items.item_no = lead_times.item_no
