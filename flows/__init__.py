"""Prefect flows and deployments, and the command line that starts them."""
