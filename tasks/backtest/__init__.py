"""Replaying the catalogue's own history."""
