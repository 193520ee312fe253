"""The guard is shown strings only. Nothing here tries to reach another host."""

import socket

import pytest

from pied_backends.qiskit_backend.ibm.account import open_ibm_device
from support import loopback_guard
from support.loopback_guard import NotLoopbackError, require_loopback


@pytest.mark.parametrize(
    "address",
    [
        "192.0.2.1",
        ("192.0.2.1", 443),
        ("2001:db8::1", 443, 0, 0),
        "service.invalid",
        "127.0.0.1.invalid",
        "localhost",
        "0.0.0.0",
        "",
        None,
        b"\x7f\0\0\1",
    ],
)
def test_any_other_address_or_name_is_refused(address):
    with pytest.raises(NotLoopbackError):
        require_loopback(address)


@pytest.fixture
def checked(monkeypatch):
    """The addresses that the guard has let through."""
    addresses = []

    def record(address):
        require_loopback(address)
        addresses.append(address)

    monkeypatch.setattr(loopback_guard, "require_loopback", record)
    return addresses


def test_every_request_of_the_client_passes_the_guard(cloud, checked):
    checked.clear()
    open_ibm_device("ibm_line", fractional=False)
    port = int(cloud.url.rpartition(":")[2])
    assert checked.count(("127.0.0.1", port)) == len(cloud.requests) > 0


@pytest.mark.parametrize(
    "call",
    [
        lambda sock, here: sock.connect(here),
        lambda sock, here: sock.connect_ex(here),
        lambda sock, here: sock.sendto(b"", here),
        lambda sock, here: sock.sendmsg([b""], [], 0, here),
        lambda _, here: socket.getaddrinfo(*here),
        lambda _, here: socket.getnameinfo(here, 0),
        lambda _, here: socket.gethostbyname(here[0]),
        lambda _, here: socket.gethostbyname_ex(here[0]),
        lambda _, here: socket.gethostbyaddr(here[0]),
    ],
)
def test_each_way_out_asks_the_guard_first(call, monkeypatch):
    def refuse(address):
        raise NotLoopbackError(address)

    monkeypatch.setattr(loopback_guard, "require_loopback", refuse)
    with socket.socket(type=socket.SOCK_DGRAM) as sock:
        sock.bind(("127.0.0.1", 0))
        with pytest.raises(NotLoopbackError, match="127"):
            call(sock, sock.getsockname())
