"""What can stand between onhand and a Prefect server. All of it is on 127.0.0.1."""

import re
import select
import socket
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import urlsplit


class Proxy:
    """A port that is named as the proxy, and passes nothing on."""

    def __init__(self):
        self._listener = socket.create_server(("127.0.0.1", 0))
        address = f"http://127.0.0.1:{self._listener.getsockname()[1]}"
        self.env = dict.fromkeys(["http_proxy", "HTTP_PROXY", "https_proxy", "all_proxy"], address)
        self.env |= {"no_proxy": "", "NO_PROXY": ""}

    def was_used(self):
        return bool(select.select([self._listener], [], [], 0)[0])

    def close(self):
        self._listener.close()


class Relay:
    """Passes connections on to a server. While it is cut they are broken, and new ones refused."""

    def __init__(self, api):
        self._server = ("127.0.0.1", urlsplit(api).port)
        self._port, self._sockets = 0, []
        self.passes_websockets = True
        self.mend()
        self.url = f"http://127.0.0.1:{self._port}/api"

    def mend(self):
        listener = socket.create_server(("127.0.0.1", self._port))
        self._port = listener.getsockname()[1]
        self._sockets.append(listener)
        threading.Thread(target=self._accept, args=(listener,), daemon=True).start()

    def cut(self):
        while self._sockets:
            with self._sockets.pop(0) as end, suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)

    close = cut

    def _accept(self, listener):
        with suppress(OSError):
            while True:
                ends = [listener.accept()[0], socket.create_connection(self._server)]
                self._sockets += ends
                for pair in (ends, ends[::-1]):
                    threading.Thread(target=self._pass_on, args=pair, daemon=True).start()

    def _pass_on(self, source, sink):
        with suppress(OSError):
            while data := source.recv(65536):
                if not self.passes_websockets:  # As a proxy does that is not set up for them.
                    data = re.sub(rb"(?im)^(upgrade: websocket|connection: upgrade)\r\n", b"", data)
                sink.sendall(data)
            sink.shutdown(socket.SHUT_WR)


@contextmanager
def answering(pages):
    """Yield the address of a server that is not Prefect's. Other paths lead to /login."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200 if self.path in pages else 302)
            self.send_header("Location", "/login")
            self.end_headers()
            self.wfile.write(pages.get(self.path, b""))

        do_POST = do_GET

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/api"
        server.shutdown()
