"""The refresh flow as Prefect deployments: one on a schedule, one on an event."""

from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from prefect.deployments.runner import RunnerDeployment
from prefect.events import DeploymentEventTrigger
from prefect.schedules import Cron, Schedule
from prefect.types.entrypoint import EntrypointType

from flows.refresh import refresh
from schemas.errors import UsageError

NEW_DATA_EVENT = "onhand.demand.arrived"


def resource_of(name: str) -> dict[str, str]:
    """What an event must be about, to refresh the warehouse served under `name`."""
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


def deployments(
    name: str, parameters: dict[str, Any], schedule: Schedule
) -> tuple[RunnerDeployment, RunnerDeployment]:
    def deployment(suffix: str, **when: Any) -> RunnerDeployment:
        made = refresh.to_deployment(
            f"{name}-{suffix}",
            parameters=parameters,
            entrypoint_type=EntrypointType.MODULE_PATH,
            **when,
        )
        assert isinstance(made, RunnerDeployment)
        return made

    trigger = DeploymentEventTrigger(expect={NEW_DATA_EVENT}, match=dict(resource_of(name)))
    return deployment("scheduled", schedule=schedule), deployment("new-data", triggers=[trigger])
