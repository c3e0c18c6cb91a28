"""Prefect flows and deployments, and the command line that starts them."""

import os

from onhand._packages import share

# Prefect and Great Expectations read these when they are imported. onhand sends no telemetry.
NO_TELEMETRY = {
    "DO_NOT_TRACK": "1",
    "GX_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
}
os.environ.update(NO_TELEMETRY)
share(__name__)
