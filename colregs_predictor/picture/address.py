"""Where the live page listens."""

from ipaddress import ip_address
from typing import NamedTuple

from colregs_predictor.core.errors import InputError

DEFAULT_PORT = 8642
HELP = f"PORT or ADDRESS:PORT (default: 127.0.0.1:{DEFAULT_PORT}; 0.0.0.0 is every network)"
_LAST_PORT = 65_535


class Address(NamedTuple):
    """A numeric address, and a port. Port 0 takes any that is free."""

    host: str = "127.0.0.1"
    port: int = DEFAULT_PORT

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


def parse_address(text: str) -> Address:
    """Read `true`, `PORT`, `ADDRESS` or `ADDRESS:PORT`. Without an address it is loopback."""
    given = text.strip().lower().replace("localhost", Address().host)
    if given == "true":
        return Address()
    host, _, port = given.rpartition(":")
    if not port.isdecimal():
        host, port = given, str(DEFAULT_PORT)
    try:
        address = Address(str(ip_address(host.strip("[]") or Address().host)), int(port))
    except ValueError:
        address = None
    if not given or address is None or address.port > _LAST_PORT:
        raise InputError(f"the page's address must be {HELP}, not {text!r}")
    return address
