"""Projected ordering: order from the stock that is expected when the order arrives."""
