"""The steps of the pipeline, one a module."""

from onhand._packages import share

share(__name__)
