"""What keeps other users of the machine, and other sites in the browser, out of the study."""

import hmac
import secrets
from dataclasses import dataclass, field

LOOPBACK = "127.0.0.1"
LARGEST_BODY = 8 * 2**20  # bytes, which hold a change to some 30,000 lines of a table

# The pages are mgd77kit's own, and put text into them only as text. Any other file runs no script.
_NOTHING_ELSE = "default-src 'none'; style-src 'unsafe-inline'; img-src 'self' data:"
_NOT_ELSEWHERE = "frame-ancestors 'none'; base-uri 'none'; form-action 'none'"
POLICY_OF_FILES = f"{_NOTHING_ELSE}; {_NOT_ELSEWHERE}"
POLICY_OF_PAGES = f"{POLICY_OF_FILES}; script-src 'unsafe-inline'; connect-src 'self'"
HEADERS = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",  # the address holds the token
    "X-Content-Type-Options": "nosniff",
}


@dataclass(frozen=True)
class Guard:
    port: int
    token: str = field(default_factory=lambda: secrets.token_urlsafe(24))

    @property
    def address(self) -> str:
        return f"http://{LOOPBACK}:{self.port}/{self.token}/"

    def refusal(self, method: str, path: str, host: str, origin: str) -> str:
        """Return why a request is refused, or nothing. `host` and `origin` are its headers."""
        # Another name can be made to lead to the loopback address, by the site that owns it.
        if host not in (f"{LOOPBACK}:{self.port}", f"localhost:{self.port}"):
            return f"the address must begin http://{LOOPBACK}:{self.port}/"
        given = path.removeprefix("/").partition("/")[0]
        if not hmac.compare_digest(given.encode(errors="replace"), self.token.encode()):
            return "open the whole address that mgd77kit review printed"
        if method not in ("GET", "HEAD") and origin != f"http://{host}":
            return "only the study's own pages may change it"
        return ""
