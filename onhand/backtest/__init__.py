"""Replaying a history, to measure the service that a plan would have delivered."""
