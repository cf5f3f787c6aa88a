"""Lets through only the requests of the user's own page.

Every address begins with a secret token, as other users of the machine can reach its loopback ports too. A cookie would
not do, since a browser sends it to every port of a host. The Host header keeps out a site whose name was made to point
at this machine, and the Origin header keeps out the scripts and forms of other sites.
"""

import re
import secrets
from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment
from wsgiref.util import shift_path_info

from flask import Response

LOOPBACK = re.compile(r"(127\.0\.0\.1|localhost)(:\d{1,5})?", re.ASCII)  # An SSH tunnel may begin at any port.
HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class Guard:
    """WSGI middleware. The application behind it sees each path without the token."""

    def __init__(self, application: WSGIApplication, token: str) -> None:
        self._application, self._token = application, token

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if cause := self._cause_to_refuse(environ):
            return Response(f"Refused: {cause}.\n", 403, HEADERS, "text/plain")(environ, start_response)
        return self._application(environ, start_response)

    def _cause_to_refuse(self, environ: WSGIEnvironment) -> str:
        if not LOOPBACK.fullmatch(host := environ.get("HTTP_HOST", "")):
            return "this page answers only as 127.0.0.1 or localhost"
        if environ.get("HTTP_ORIGIN", f"http://{host}") != f"http://{host}":
            return "the request comes from another site"
        if not secrets.compare_digest((shift_path_info(environ) or "").encode(), self._token.encode()):
            return "open the whole address that `sched-gpu serve` has printed. It is a new one after each start"
        return ""
