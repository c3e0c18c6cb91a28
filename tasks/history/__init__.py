"""Turn the stored rows into demand per item and period, and check the result."""
