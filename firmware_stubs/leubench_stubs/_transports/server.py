"""Serving an emulated device on a loopback TCP port."""

import select
import socket
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Protocol

HOST = "127.0.0.1"


class HangUp(Exception):
    """Raised by a device to drop its connection, after sending these last bytes."""

    def __init__(self, last: bytes = b"") -> None:
        self.last = last


class Connection(Protocol):
    def feed(self, data: bytes) -> bytes:
        """Take bytes from the wire, cut anywhere, and return the bytes to send back."""


class LoopbackServer:
    """Each client gets a connection of its own to the same device."""

    def __init__(self, connect: Callable[[], Connection], poll_s: float | None = None) -> None:
        """A device that speaks unasked is fed nothing whenever the line is quiet for `poll_s`."""
        self._connect, self._poll_s = connect, poll_s
        self._listener = socket.create_server((HOST, 0))
        self.port: int = self._listener.getsockname()[1]
        self._clients: set[socket.socket] = set()
        self._closing = False
        self._thread = threading.Thread(target=self._accept, daemon=True)
        self._thread.start()

    @property
    def url(self) -> str:
        return f"socket://{HOST}:{self.port}"

    @property
    def resource(self) -> str:
        return f"TCPIP::{HOST}::{self.port}::SOCKET"

    def _accept(self) -> None:
        with self._listener:
            while True:
                client, _ = self._listener.accept()
                if self._closing:
                    client.close()
                    return
                self._clients.add(client)
                threading.Thread(target=self._serve, args=(client,), daemon=True).start()

    def _serve(self, client: socket.socket) -> None:
        connection = self._connect()
        with client, suppress(OSError):
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            try:
                while (data := self._receive(client)) is not None:
                    client.sendall(connection.feed(data))
                    if hasattr(socket, "TCP_QUICKACK"):
                        # Otherwise each command without a reply holds the next up for 40 ms.
                        client.setsockopt(socket.IPPROTO_TCP, socket.TCP_QUICKACK, 1)
            except HangUp as hang_up:
                client.sendall(hang_up.last)
        self._clients.discard(client)

    def _receive(self, client: socket.socket) -> bytes | None:
        if self._poll_s and not select.select([client], [], [], self._poll_s)[0]:
            return b""
        return client.recv(65536) or None

    def close(self) -> None:
        self._closing = True
        with suppress(OSError):  # Wakes the thread that waits for clients.
            socket.create_connection((HOST, self.port), timeout=5).close()
        self._thread.join(5)
        for client in list(self._clients):
            with suppress(OSError):
                client.shutdown(socket.SHUT_RDWR)
