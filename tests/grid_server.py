"""A stand-in for GMT's data server, on the loopback address, with small grids of a known plane."""

import subprocess
import tempfile
import threading
from contextlib import contextmanager
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

# Tiles of 60 degrees, as on the real server, but with few nodes so that they are soon made.
_ROWS = [
    f"/server/earth/{name}/\t{name}_{label}_{kind}{ending}\t30m\t{kind}\t{scale}\t0\t9K\t{tile}"
    "\t{release}\t-\t-\t-\tA plane of {release}"
    for name, scale in (("earth_faa", 0.025), ("earth_relief", 0.5))
    for label, ending, tile in (("02m", "/", 60), ("30m", ".grd", 0))
    for kind in "gp"
]
_FORMULAS = {"earth_relief": "X 2 MUL Y 10 MUL ADD -4000 ADD", "earth_faa": "X 0.1 MUL Y ADD"}


@dataclass
class State:
    """What a test may change while the server runs."""

    release: str = "2020-01-01"  # the date of its grids
    hides_last: bool = False  # whether its last grid is listed for GMT 6.5 and later alone
    formula: str = ""  # for grdmath, in place of the planes
    spoiled: str = "/"  # a word in the names of the files of which it sends only half
    # It then "stalls" until it is shut down, "hangs up", or "pretends" that the half was all.
    fault: str = "pretends"


def relief(lon, lat):
    return 2 * lon + 10 * lat - 4000


def _content(file, state):
    if file == "gmt_data_server.txt":
        lines = [str(len(_ROWS)), "# 6.1.0 or later GMT required", *_ROWS, ""]
        if state.hides_last:
            lines[0], lines[-2] = str(len(_ROWS) - 1), f"#% {_ROWS[-1]}"
        return "\n".join(lines).format(release=state.release).encode()
    if file == "gmt_hash_server.txt":
        return b"1\nnothing.txt\t" + b"0" * 64 + b"\t1\n"
    name = next((name for name in _FORMULAS if name in file), None)
    if name is None:
        return None
    region, kind = "d", file.rpartition(".")[0][-1]
    if file.endswith(".jp2"):
        south = int(file[1:3]) * (1 if file[0] == "N" else -1)
        west = int(file[4:7]) * (1 if file[3] == "E" else -1)
        region = f"{west}/{west + 60}/{south}/{south + 60}"
    made = [f"-R{region}", "-I30m", f"-r{kind}", "-fg", *(state.formula or _FORMULAS[name]).split()]
    if file.endswith(".jp2"):  # which holds whole numbers; GDAL goes by the content of a file
        made += ["0.5" if name == "earth_relief" else "0.025", "DIV", "RINT"]
    with tempfile.TemporaryDirectory() as folder:
        output = "out=gd:GTiff/i16" if file.endswith(".jp2") else "out=nf"
        subprocess.run(["gmt", "grdmath", *made, "=", output, "-Vq"], check=True, cwd=folder)
        return Path(folder, "out").read_bytes()


@contextmanager
def serving(state=None):
    """Yield the server's address, and a list of the files that it has been asked for."""
    asked, state, closing = [], state or State(), threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path.rpartition("/")[2])
            content = _content(asked[-1], state)
            promised = sent = content or b""
            if is_spoiled := state.spoiled in asked[-1]:
                sent = sent[: len(sent) // 2]
                promised = sent if state.fault == "pretends" else promised
            self.send_response(404 if content is None else 200)
            self.send_header("Content-Length", str(len(promised)))
            self.end_headers()
            self.wfile.write(sent)
            if is_spoiled and state.fault == "stalls":
                closing.wait()

        def log_message(self, *_):
            pass

    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
    try:
        yield f"http://127.0.0.1:{server.server_port}", asked
    finally:
        closing.set()
        server.shutdown()
        server.server_close()
