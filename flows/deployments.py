"""The refresh flow as Prefect deployments: one on a schedule, one on an event."""

import asyncio
import logging
import os
import socket
import sys
from contextlib import suppress
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from prefect import Flow
from prefect.client.orchestration import PrefectClient
from prefect.client.schemas.filters import (
    DeploymentFilter,
    DeploymentFilterName,
    FlowFilter,
    FlowFilterName,
)
from prefect.client.schemas.responses import DeploymentResponse
from prefect.events import DeploymentEventTrigger
from prefect.runner import Runner
from prefect.schedules import Cron, Schedule
from prefect.types.entrypoint import EntrypointType

from flows.connection import REQUEST_FAILURES, limited_retries, report_uncaught_error
from flows.prefect_internals import silence_failed_polls
from flows.refresh import refresh
from flows.shutdown import exit_soon_after_a_request, exit_with_owner
from schemas.errors import UsageError

NEW_DATA_EVENT = "onhand.demand.arrived"
ENTRYPOINT = "onhand.launch.refresh"
# `onhand serve` polls for runs every two seconds. If it hasn't for this long, it has stopped.
_LISTEN_SECONDS = 15
_PAUSE_WAITS = (0, 0.5, 1)  # the seconds before each attempt


def resource_of(name: str) -> dict[str, str]:
    """The resource that an event must name to refresh the warehouse served under `name`."""
    return {"prefect.resource.id": f"onhand.warehouse.{name}"}


def checked_schedule(cron: str, timezone: str) -> Schedule:
    try:
        ZoneInfo(timezone)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise UsageError(
            f"--timezone can't be {timezone!r}: give a name such as Europe/Madrid or UTC."
        ) from None
    try:
        return Cron(cron, timezone=timezone)
    except ValueError:
        raise UsageError(
            f"--cron can't be {cron!r}: give minute, hour, day, month and weekday, in quotes, "
            "such as '0 5 * * 1-5'."
        ) from None


def deployed_refresh() -> Flow:
    """The flow behind `ENTRYPOINT`."""
    if "PREFECT__FLOW_RUN_ID" in os.environ:  # Prefect has started this process to run it
        sys.excepthook = report_uncaught_error
        logging.raiseExceptions = False  # Otherwise Prefect prints each log that it fails to send.
        silence_failed_polls()
        exit_soon_after_a_request()
        exit_with_owner()
    return refresh


class Deployments:
    """The two deployments of one `onhand serve`.

    Prefect lets any deployment replace another of the same name, so ownership is checked here.
    """

    def __init__(self, name: str, parameters: dict[str, Any], schedule: Schedule) -> None:
        self.name, self.parameters, self.schedule = name, parameters, schedule
        self.names = [f"{name}-scheduled", f"{name}-new-data"]
        # Shown in the UI, and how a `serve` knows its own deployments from another's.
        self._description = (
            f"Refreshes {parameters['warehouse']} on {socket.gethostname()} "
            f"(onhand serve, process {os.getpid()})."
        )

    async def require_free(self, client: PrefectClient) -> None:
        """Refuse a name that another process is polling. An abandoned name can be taken over."""
        first = await self._read(client)
        if all(one.paused and self._has_our_warehouse(one) for one in first):
            return
        print(f"Checking that nothing else is serving the name {self.name}", flush=True)
        polled = {one.last_polled for one in first}
        for _ in range(_LISTEN_SECONDS):
            await asyncio.sleep(1)
            for one in await self._read(client):
                if one.last_polled not in polled:
                    raise self._name_taken(one)
        if not self._has_our_warehouse(first[0]):
            previous = first[0].parameters.get("warehouse")
            print(f"Taking over the name, which was last used for {previous}", flush=True)

    async def register(self, runner: Runner) -> None:
        trigger = DeploymentEventTrigger(expect={NEW_DATA_EVENT}, match={**resource_of(self.name)})
        starts: list[dict[str, Any]] = [{"schedule": self.schedule}, {"triggers": [trigger]}]
        for name, start in zip(self.names, starts, strict=True):
            deployment = await refresh.ato_deployment(
                name,
                parameters=self.parameters,
                description=self._description,
                entrypoint_type=EntrypointType.MODULE_PATH,
                **start,
            )
            deployment.entrypoint = ENTRYPOINT
            await runner.aadd_deployment(deployment)

    async def keep_registered(self, client: PrefectClient, runner: Runner) -> None:
        """Register again if the server has lost them. Fail if another `serve` has replaced them."""
        found = await self._read(client)
        for one in found:
            if one.description != self._description:
                raise self._name_taken(one)
        if len(found) < len(self.names):
            await self.register(runner)

    async def pause(self, client: PrefectClient) -> None:
        """Try a few times, as a busy server may fail a request. One that is down isn't awaited."""
        with limited_retries(0):
            for wait in _PAUSE_WAITS:
                await asyncio.sleep(wait)
                with suppress(*REQUEST_FAILURES):
                    await self._pause_once(client)
                    return
        print("The Prefect server did not answer, so the schedule is not paused.", flush=True)

    async def _pause_once(self, client: PrefectClient) -> None:
        for one in await self._read(client):
            if one.description == self._description:
                await client.pause_deployment(one.id)

    async def _read(self, client: PrefectClient) -> list[DeploymentResponse]:
        return await client.read_deployments(**filters_for(self.names))

    def _has_our_warehouse(self, deployment: DeploymentResponse) -> bool:
        return deployment.parameters.get("warehouse") == self.parameters["warehouse"]

    def _name_taken(self, theirs: DeploymentResponse) -> UsageError:
        return UsageError(
            f"Another `onhand serve` has the name {self.name} on this Prefect server, for the "
            f"warehouse {theirs.parameters.get('warehouse')}.\n"
            "Stop it, or give this one a name of its own with --name."
        )


def filters_for(names: list[str]) -> dict[str, Any]:
    """Filters that choose deployments of the refresh flow, or their runs."""
    return {
        "flow_filter": FlowFilter(name=FlowFilterName(any_=[refresh.name])),
        "deployment_filter": DeploymentFilter(name=DeploymentFilterName(any_=names)),
    }
