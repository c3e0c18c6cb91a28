"""Importing this does the slow part of a first run, so that forked processes need not."""

import gc

import flows  # First, because it turns off the telemetry of the libraries below.

# isort: split
import fastapi.encoders  # noqa: F401  Prefect imports it for a flow's parameters.
import great_expectations  # noqa: F401
import prefect.flow_engine  # noqa: F401
from numba.core.registry import cpu_target

import flows.backtest
import flows.decide
import flows.refresh  # noqa: F401

cpu_target.target_context.refresh()
gc.freeze()  # A collection would search, and so copy, all of this in each process.
