"""The app's addresses, and the server that answers them."""

import socket
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import uvicorn
from starlette.applications import Starlette
from starlette.routing import Route
from starlette.types import ASGIApp

from schemas.errors import OnhandError
from tasks.present.app import catalogue, files, item, order, orders, scorecard, what_if
from tasks.present.app.guard import Guard
from tasks.present.app.publication import Publications
from tasks.present.app.visit import endpoint, not_found
from warehouse.layout import Layout

_STOP_SECONDS = 2
_PAGES = {
    "/": orders.page,
    "/orders": orders.page,
    "/orders/download": orders.download,
    "/order": order.page,
    "/order/download": order.download,
    "/item": item.page,
    "/catalogue": catalogue.page,
    "/what-if": what_if.page,
    "/scorecard": scorecard.page,
    "/set-aside": scorecard.set_aside,
    "/report": files.report,
}
_WRITES = {"/order/line": order.edit, "/order/place": order.place}


def _create_app(publications: Publications, password: str | None) -> ASGIApp:
    routes = [
        *(Route(path, endpoint(view)) for path, view in _PAGES.items()),
        *(Route(path, endpoint(view), methods=["POST"]) for path, view in _WRITES.items()),
        Route("/edition", files.edition),
        Route("/static/{name}", files.static),
    ]
    app = Starlette(routes=routes, exception_handlers={404: not_found})
    app.state.publications = publications
    return Guard(app, password)


@contextmanager
def running_app(
    warehouse: Path, host: str, port: int, password: str | None = None, port_flag: str = "--port"
) -> Iterator[tuple[str, threading.Thread]]:
    """Yield the app's address and its server's thread."""
    is_ipv6 = ":" in host
    try:
        family = socket.AF_INET6 if is_ipv6 else socket.AF_INET
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        cause = str(error.strerror).partition(" (while")[0]
        raise OnhandError(
            f"The app can't listen on port {port} of {host}: {cause}. "
            f"Check the address, or name another port with {port_flag}."
        ) from None
    # Otherwise each small answer would wait for the browser to acknowledge its headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    publications, stop = Publications(Layout(warehouse)), threading.Event()
    config = uvicorn.Config(
        _create_app(publications, password),
        lifespan="off",
        ws="none",
        log_config=None,
        access_log=False,
        server_header=False,
        timeout_graceful_shutdown=_STOP_SECONDS,
    )
    server = uvicorn.Server(config)
    thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
    watcher = threading.Thread(target=publications.keep_ready, args=(stop,))
    with closing(listener):
        address = f"http://{f'[{host}]' if is_ipv6 else host}:{listener.getsockname()[1]}"
        thread.start()
        watcher.start()
        try:
            yield address, thread
        finally:
            stop.set()
            server.should_exit = True
            thread.join(_STOP_SECONDS + 1)
            watcher.join()
