"""Makes a process refuse every address but loopback, so that no test can reach a real service."""

import ipaddress
import os
import socket

_LOOKUPS = ("getaddrinfo", "gethostbyname", "gethostbyname_ex", "gethostbyaddr", "getnameinfo")
_ADDRESS_ARGUMENT = {"connect": 0, "connect_ex": 0, "sendto": -1, "sendmsg": 3}


class NotLoopbackError(BaseException):
    """No `Exception`, since clients catch those and carry on."""


def require_loopback(address):
    """Only numeric addresses pass: even `localhost` would need a lookup."""
    host = address[0] if isinstance(address, tuple) else address
    try:
        if isinstance(host, str) and ipaddress.ip_address(host).is_loopback:
            return
    except ValueError:
        pass
    raise NotLoopbackError(f"{address!r} is not a loopback address")


def refuse_other_addresses(patch):
    """Guard this process and its forks until `patch`, a `pytest.MonkeyPatch`, is undone."""
    for name in _LOOKUPS:
        patch.setattr(socket, name, _guarded_lookup(getattr(socket, name)))
    for name, place in _ADDRESS_ARGUMENT.items():
        patch.setattr(socket.socket, name, _guarded_method(getattr(socket.socket, name), place))
    # A proxy on loopback would carry requests further.
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        patch.delenv(name)
    patch.setenv("no_proxy", "*")


def _guarded_lookup(lookup):
    def guarded(host, *args, **kwargs):
        require_loopback(host)
        return lookup(host, *args, **kwargs)

    return guarded


def _guarded_method(method, place):
    def guarded(self, *args):
        if place < len(args):
            require_loopback(args[place])
        return method(self, *args)

    return guarded
