"""One service target, or one budget, for a whole catalogue."""
