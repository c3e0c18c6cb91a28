"""The `smoothing` demand model."""
