"""Importing this does the slow part of a first run, so that forked processes need not."""

import fastapi.encoders  # noqa: F401  Prefect imports it for a flow's parameters
from numba.core.registry import cpu_target

from tasks.runtime.imports import load

load("flows.refresh")
load("great_expectations")
cpu_target.target_context.refresh()
