"""The process of a local Prefect server: `python -P server_process.py SOCKET [HOME]`.

It ends when its standard input closes, so it can't outlive its parent, however that dies.
With no HOME it serves one command and is thrown away, so it starts only what that asks for.
"""

import gc
import os
import shutil
import socket
import sqlite3
import sys
import tempfile
import threading
from contextlib import ExitStack, closing, suppress
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from typing import Any

from platformdirs import user_cache_path

# The parts of Prefect's API that a flow and its Dask workers call. Every flow calls the first four.
_ROUTERS = ("admin", "flows", "flow_runs", "artifacts", "task_runs", "logs", "events")


def main() -> None:
    listener = socket.socket(fileno=int(sys.argv[1]))
    home = Path(sys.argv[2]) if len(sys.argv) > 2 else None
    with ExitStack() as cleanup:
        temporary = home is None
        home = home or Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="onhand-")))
        threading.Thread(target=_end_with_parent, args=(cleanup,), daemon=True).start()
        _serve(listener, home, temporary)


def _end_with_parent(cleanup: ExitStack) -> None:
    os.read(0, 1)
    with suppress(OSError):
        cleanup.close()
    os._exit(0)


def _serve(listener: socket.socket, home: Path, temporary: bool) -> None:
    home.mkdir(parents=True, exist_ok=True)
    database = home / "prefect.db"
    # Making Prefect's tables takes seconds, so an empty copy of them is kept.
    blank = user_cache_path("onhand") / f"prefect-{version('prefect')}.db"
    is_new = not database.exists()
    copied = False
    if is_new:
        with suppress(OSError):
            shutil.copyfile(blank, home / "draft.db").replace(database)
            copied = True
    os.environ.update(
        PREFECT_HOME=str(home),
        PREFECT_SERVER_DATABASE_CONNECTION_URL=f"sqlite+aiosqlite:///{database}",
        PREFECT_SERVER_DATABASE_MIGRATE_ON_START=str(not copied),
        PREFECT_SERVER_REGISTER_BLOCKS_ON_START="false",
        PREFECT_SERVER_UI_ENABLED=str(not temporary),
        PREFECT_SERVER_UI_API_URL="/api",
        # Prefect unpacks the UI, by default into its own install, which may be read-only.
        PREFECT_SERVER_UI_STATIC_DIRECTORY=str(home / "ui"),
        PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT="false",
    )
    gc.disable()  # a fifth of the import time
    import uvicorn

    # Only the whole server makes the tables.
    app = _bare_app() if temporary and copied else _whole_app(temporary)
    gc.freeze()
    gc.enable()

    class Server(uvicorn.Server):
        async def startup(self, sockets: list[socket.socket] | None = None) -> None:
            await super().startup(sockets)
            if self.started:
                if is_new and not copied:
                    _keep_blank(database, blank)
                print("ready", flush=True)

    Server(uvicorn.Config(app, log_level="error", lifespan="on")).run([listener])


def _whole_app(temporary: bool) -> Any:
    from prefect.server.api.server import create_app

    return create_app(ephemeral=temporary)


def _bare_app() -> Any:
    """Prefect's own routes and rules, each loaded when first called, with no services behind."""
    from fastapi import FastAPI
    from sqlalchemy.orm import configure_mappers

    api, waiting = FastAPI(openapi_url=None), set(_ROUTERS)
    api.get("/health")(lambda: True)

    def add(router: str) -> None:
        if router in waiting:
            waiting.remove(router)
            # `include_router` would build every route again.
            api.router.routes += import_module(f"prefect.server.api.{router}").router.routes

    async def app(scope: dict[str, Any], receive: Any, send: Any) -> None:
        add(scope.get("path", "").removeprefix("/api/").partition("/")[0])
        await api(scope | {"root_path": "/api"}, receive, send)

    for router in _ROUTERS[:4]:
        add(router)
    configure_mappers()
    return app


def _keep_blank(database: Path, blank: Path) -> None:
    with suppress(OSError, sqlite3.Error):
        blank.parent.mkdir(parents=True, exist_ok=True)
        draft = blank.with_suffix(f".{os.getpid()}")
        with closing(sqlite3.connect(database)) as source, closing(sqlite3.connect(draft)) as copy:
            source.backup(copy)
        draft.replace(blank)


if __name__ == "__main__":
    main()
