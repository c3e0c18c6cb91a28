"""Settings, table declarations and validation suites."""

from onhand._packages import share

share(__name__)
