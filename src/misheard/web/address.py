"""A listening socket, and what to call it."""

import errno
import ipaddress
import socket
from dataclasses import dataclass

from misheard.errors import UsageError

LOOPBACK = "127.0.0.1"


@dataclass(frozen=True)
class Address:
    """`host` is as the user gave it. `port` is the real one, also when 0 was asked for."""

    socket: socket.socket
    host: str
    port: int
    is_loopback: bool

    def url(self, scheme: str = "http") -> str:
        """Where a client on this machine finds it, with no path."""
        host = {"0.0.0.0": LOOPBACK, "::": "::1"}.get(self.host, self.host)
        return f"{scheme}://{f'[{host}]' if ':' in host else host}:{self.port}"


def is_loopback(host: str) -> bool:
    """Whether `host` can only mean this machine. No name is looked up, since its owner could point it here."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def bind(host: str = LOOPBACK, port: int = 0, option: str = "--port") -> Address:
    """Listens on `host`. Port 0 takes any free one. `option` is the flag that an error tells the user to change."""
    host = host.strip("[]").lower()
    if not 0 <= port <= 65535:
        raise UsageError(f"{option} {port}: is not a port; give one from 0 to 65535")
    try:
        found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
    except (socket.gaierror, UnicodeError):
        raise UsageError(f"--host {host}: is not a known name or address; try {LOOPBACK}") from None
    # IPv4 first: it is what most clients try for `localhost`.
    family, _, _, _, place = min(found, key=lambda one: one[0] != socket.AF_INET)
    try:
        listening = socket.create_server(place, family=family, backlog=1024)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise UsageError(f"port {port} is taken; give another with {option}, or 0 for any") from None
        if error.errno == errno.EADDRNOTAVAIL:
            raise UsageError(f"--host {host}: is not an address of this machine; try {LOOPBACK}") from None
        # os.strerror does not know the numbers of Windows's sockets.
        cause = str(error.strerror).partition(" (while")[0].lower()
        raise UsageError(
            f"cannot listen on {host}, port {port}: {cause}; change --host or {option}"
        ) from None
    # asyncio leaves Nagle's algorithm on for a socket made this way, which holds back short replies.
    listening.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    bound_host, bound_port = listening.getsockname()[:2]
    return Address(listening, host, bound_port, is_loopback(bound_host))
