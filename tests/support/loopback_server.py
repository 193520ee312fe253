"""A JSON server on 127.0.0.1 whose replies can be made to fail."""

import json
import re
import sys
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from email.message import Message
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

ALWAYS = 10**9


@dataclass(frozen=True)
class Request:
    line: str
    """Such as `GET /jobs`."""
    query: dict[str, list[str]]
    headers: Message
    body: bytes


@dataclass
class Fault:
    """What befalls the requests whose line matches `route`."""

    route: str
    reply: int | str = "lost"
    """An HTTP status, or: `lost`, `torn` halfway, `garbled`, or `silent` until the server stops."""
    served: bool = False
    """Whether the request takes effect all the same."""
    skip: int = 0
    times: int = 1
    message: str = "Injected fault"
    headers: dict[str, str] = field(default_factory=dict)
    before_reply: Callable[[], None] = lambda: None


class LoopbackServer:
    """Subclasses define `respond(request)`, which returns a status and a JSON value."""

    def __init__(self):
        self.faults = []
        self.requests = []
        self._lock = threading.Lock()
        self._stopped = threading.Event()
        self._http = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._http.serve = self._serve
        self._crashes = []
        self._http.handle_error = lambda *_: self._crashes.append(sys.exception())
        self.url = f"http://127.0.0.1:{self._http.server_port}"
        threading.Thread(target=self._http.serve_forever, args=(0.01,), daemon=True).start()

    def inject(self, *args, **kwargs):
        self.faults.append(Fault(*args, **kwargs))

    def stop(self):
        self._stopped.set()
        self._http.shutdown()
        self._http.server_close()
        # To the client, a bug in here looks like one more lost reply.
        for crash in self._crashes:
            if not isinstance(crash, ConnectionError):
                raise crash

    def _serve(self, request, handler):
        with self._lock:
            self.requests.append(request.line)
            fault = self._fault_for(request)
            reply = self.respond(request) if fault is None or fault.served else (200, {})
        if fault is None:
            handler.answer(*reply)
            return
        fault.before_reply()
        if isinstance(fault.reply, int):
            handler.answer(*error_reply(fault.reply, fault.message), fault.headers)
        elif fault.reply in ("torn", "garbled"):
            handler.answer(*reply, damage=fault.reply)
        elif fault.reply == "silent":
            self._stopped.wait()

    def _fault_for(self, request):
        for fault in self.faults:
            if fault.times and re.fullmatch(fault.route, request.line):
                if not fault.skip:
                    fault.times -= 1
                    return fault
                fault.skip -= 1
        return None


def error_reply(status, message):
    return status, {"errors": [{"code": status, "message": message}]}


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        url = urlsplit(self.path)
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        request = Request(f"{self.command} {url.path}", parse_qs(url.query), self.headers, body)
        self.server.serve(request, self)

    do_POST = do_PUT = do_PATCH = do_GET

    def answer(self, status, value, headers=(), damage=None):
        body = b"" if value is None else value
        body = body if isinstance(body, bytes) else json.dumps(body).encode()
        sent = body[: len(body) // 2] if damage else body
        self.send_response(status)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(body if damage == "torn" else sent)))
        for name, text in dict(headers).items():
            self.send_header(name, text)
        self.end_headers()
        self.wfile.write(sent)

    def log_message(self, *args):
        pass
