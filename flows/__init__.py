"""Prefect flows and deployments, and the command line that starts them."""

import os

# Prefect and Great Expectations read these when they are imported. onhand reports to nobody.
os.environ.update(
    DO_NOT_TRACK="1",
    GX_ANALYTICS_ENABLED="false",
    PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY="false",
    PREFECT_SERVER_ANALYTICS_ENABLED="false",
)
