"""Who may use a server."""

import re
import secrets
from dataclasses import dataclass

from misheard.errors import UsageError
from misheard.web.address import Address, is_loopback

TOKEN_VARIABLE = "MISHEARD_TOKEN"
_LEAST_TOKEN_CHARACTERS = 8


@dataclass(frozen=True)
class Access:
    """With a `token`, every request must present it. Without one, its Host must name this machine.

    `origins` are the other sites whose pages may call, such as `https://example.org`.
    """

    host: str
    token: str | None = None
    token_is_made_up: bool = False
    origins: frozenset[str] = frozenset()

    @classmethod
    def of(cls, address: Address, token: str | None = None, origins: tuple[str, ...] = ()) -> "Access":
        """Any address but loopback needs a token, so one is made up if the user gave none."""
        if token is not None and not re.fullmatch(
            rf"[\w.~+/=-]{{{_LEAST_TOKEN_CHARACTERS},}}", token, re.ASCII
        ):
            raise UsageError(
                f"the token must be {_LEAST_TOKEN_CHARACTERS} or more letters, digits or -._~+/=; "
                f"change --token or {TOKEN_VARIABLE}"
            )
        sites = frozenset(origin.lower().rstrip("/") for origin in origins)
        for site in sites:
            if not re.fullmatch(r"[a-z][a-z0-9+.-]*://[^/*\s]+", site):
                raise UsageError(f"{site}: is not an origin; write it like https://example.org:8443")
        made_up = token is None and not address.is_loopback
        return cls(address.host, secrets.token_urlsafe(24) if made_up else token, made_up, sites)

    def allows_host(self, header: str) -> bool:
        """Stops a page whose own name has been pointed at this machine. Such a page cannot know a token."""
        if self.token is not None:
            return True
        name = re.sub(r":\d+$", "", header.lower()).strip("[]")
        return name == self.host or is_loopback(name)

    def allows_origin(self, header: str | None, host_header: str) -> bool:
        """Only browsers send an Origin, and they send it with everything that could change or read anything."""
        if header is None:
            return True
        origin, host = header.lower(), host_header.lower()
        return origin in (f"http://{host}", f"https://{host}") or origin in self.origins

    def is_token(self, given: str | None) -> bool:
        if self.token is None or given is None:
            return False
        return secrets.compare_digest(given.encode(errors="replace"), self.token.encode())
