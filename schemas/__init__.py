"""Settings, table declarations and validation suites."""
