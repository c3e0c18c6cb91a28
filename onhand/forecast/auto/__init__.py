"""The `auto` demand model, which is the default."""
