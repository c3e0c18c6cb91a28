"""Commands with no Prefect server configured, and on a Prefect whose internals have changed."""

import asyncio
import signal

import pytest

from tests.support import published_table, run_command, weekly, without_prefect
from tests.workbench import publish_plan


@pytest.mark.server
def test_a_command_starts_a_server_of_its_own(tmp_path):
    """`orders` stands for them all. tests/pipeline/test_installed.py has the demo do the same."""
    weekly({"A": [4, 5, 6]}).write_csv(tmp_path / "demand.csv")
    publish_plan(tmp_path / "onhand-data", [str(tmp_path / "demand.csv")])
    (tmp_path / "stock.csv").write_text("sku,on_hand\nA,0\n")
    env = without_prefect(tmp_path / "home")
    result = run_command("orders", "--stock", "stock.csv", cwd=tmp_path, env=env)
    assert result.status == 0, result.text
    assert published_table(tmp_path / "onhand-data", "order_proposals")["order_quantity"].item() > 0


def test_a_run_publishes_when_prefects_internals_are_missing(onhand, monkeypatch):
    from flows import prefect_internals

    def missing(name):
        raise ImportError(name)

    monkeypatch.setattr(prefect_internals, "resolve_name", missing)
    prefect_internals.silence_failed_polls()
    prefect_internals.abandon_queues()
    with prefect_internals.without_events():
        onhand("run", onhand.write("demand.csv", weekly({"A": [1, 2, 3]})))
    assert onhand.table("policy").height == 1


def test_a_runner_with_no_private_poll_is_started_through_the_public_api(prefect_api):
    from prefect import flow, get_client
    from prefect.runner import Runner

    from flows.prefect_internals import started

    class PublicRunner(Runner):
        _get_and_submit_flow_runs = None

    async def poll_until_the_server_notices():
        runner = PublicRunner(pause_on_shutdown=False)
        deployment = await runner.aadd_deployment(await flow(weekly).ato_deployment("public"))
        handler = signal.getsignal(signal.SIGTERM)
        async with asyncio.timeout(60), get_client() as client, started(runner, 1) as poll:
            while not (await client.read_deployment(deployment)).last_polled:
                await poll()
                await asyncio.sleep(0.2)
            assert signal.getsignal(signal.SIGTERM) == handler
        assert not runner.started

    asyncio.run(poll_until_the_server_notices())
