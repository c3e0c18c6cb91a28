"""From today's stock and the plan to the orders to place."""
