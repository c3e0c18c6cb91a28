"""The process of a local Prefect server: `python -P server_process.py SOCKET [HOME]`.

It ends when its standard input closes, so it can't outlive its parent, even one that is killed.
With a HOME it keeps its database and serves the UI. With none it is temporary, for one command.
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
from importlib.metadata import version
from pathlib import Path

from platformdirs import user_cache_path

_DAYS_KEPT = 14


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
    # Creating Prefect's tables takes seconds, so an empty database is cached for each release.
    cached = user_cache_path("onhand") / f"prefect-{version('prefect')}.db"
    is_new = not database.exists()
    copied = False
    if is_new:
        with suppress(OSError):
            shutil.copyfile(cached, home / "draft.db").replace(database)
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
        # By default only events are deleted. The warehouse keeps its own record of every run.
        PREFECT_SERVER_SERVICES_DB_VACUUM_ENABLED="events,flow_runs",
        PREFECT_SERVER_SERVICES_DB_VACUUM_RETENTION_PERIOD=str(_DAYS_KEPT * 24 * 3600),
    )
    gc.disable()  # Importing makes little garbage, and looking for it takes a fifth of the time.
    import uvicorn
    from prefect.server.api.server import create_app

    app = create_app(ephemeral=temporary)
    gc.freeze()
    gc.enable()

    class Server(uvicorn.Server):
        async def startup(self, sockets: list[socket.socket] | None = None) -> None:
            await super().startup(sockets)
            if self.started:
                if is_new and not copied:
                    _cache_empty_database(database, cached)
                print("ready", flush=True)

    Server(uvicorn.Config(app, log_level="error", lifespan="on")).run([listener])


def _cache_empty_database(database: Path, cached: Path) -> None:
    with suppress(OSError, sqlite3.Error):
        cached.parent.mkdir(parents=True, exist_ok=True)
        draft = cached.with_suffix(f".{os.getpid()}")
        with closing(sqlite3.connect(database)) as source, closing(sqlite3.connect(draft)) as copy:
            source.backup(copy)
        draft.replace(cached)


if __name__ == "__main__":
    main()
