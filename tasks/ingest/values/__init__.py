"""From the cells of one column to dates, numbers, flags, durations or text."""
