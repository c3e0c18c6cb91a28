"""What can stand between onhand and a Prefect server. All of it is on 127.0.0.1."""

import select
import socket
import threading
from contextlib import suppress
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
                    threading.Thread(target=_pass_on, args=pair, daemon=True).start()


def _pass_on(source, sink):
    with suppress(OSError):
        while data := source.recv(65536):
            sink.sendall(data)
        sink.shutdown(socket.SHUT_WR)
