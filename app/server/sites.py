"""Keeping other web sites out: they can make their visitors' browsers call this server."""

import ipaddress
import socket
from collections.abc import Iterable

from fastapi import Request

from shengyun.server.errors import ApiError

_THIS_MACHINE = ("localhost", "host.docker.internal", "host.containers.internal")
#: Endings that the public DNS does not delegate, so no web site has such a name.
_PRIVATE_ENDINGS = (".local", ".internal", ".home.arpa", ".lan")


class Sites:
    """The names by which a server that listens on `host` may be called, and from where."""

    def __init__(self, host: str, allowed: Iterable[str] = ()) -> None:
        self._names = {_name(n) for n in (*_THIS_MACHINE, socket.gethostname(), host, *allowed)}
        self._exposed = not is_loopback(host)

    def check(self, request: Request) -> None:
        if not self._right_host(request):
            name = _name(request.headers.get("host", ""))[:100]
            raise ApiError(
                403,
                "host_not_allowed",
                f"this server does not answer to the name {name!r}; "
                "use its IP address, or start it with --allow-host and that name",
            )
        if _from_another_site(request):
            raise ApiError(
                403,
                "origin_not_allowed",
                "another web site may not call this server; use its own page or an API client",
            )

    def _right_host(self, request: Request) -> bool:
        """In DNS rebinding a site points its own name at this machine; `Host` gives it away."""
        name = _name(request.headers.get("host", "localhost"))
        if name in self._names or name.endswith(".localhost") or _address(name):
            return True
        # A server that is open to the network cannot know all of its names. Browsers send
        # `Origin` with every POST, so only pages, not API clients, need a name that is known.
        private = "." not in name or name.endswith(_PRIVATE_ENDINGS)
        return self._exposed and (private or "origin" not in request.headers)


def is_loopback(host: str) -> bool:
    address = _address(_name(host))
    return address.is_loopback if address else _name(host) == "localhost"


def _from_another_site(request: Request) -> bool:
    headers = request.headers
    if request.method == "GET" and headers.get("sec-fetch-dest") == "document":
        return False  # a link was followed
    if site := headers.get("sec-fetch-site"):
        return site not in ("same-origin", "none")
    # Browsers leave Sec-Fetch-Site out over plain HTTP to another machine.
    origin = headers.get("origin")
    return origin is not None and origin.partition("://")[2] != headers.get("host")


def _name(host: str) -> str:
    """A host without its port, brackets, capitals or final dot."""
    if host.startswith("["):
        host = host[1:].partition("]")[0]
    elif host.count(":") == 1:
        host = host.partition(":")[0]
    return host.lower().removesuffix(".")


def _address(name: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(name)
    except ValueError:
        return None
