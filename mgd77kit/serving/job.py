"""`review_study`: serving a study until the user stops it."""

import logging
import socket
import threading
import webbrowser
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from mgd77kit.formats.mgd77plus.netcdf_writer import user_name
from mgd77kit.model.cruise import FilePath
from mgd77kit.model.errors import Mgd77Error, UsageError
from mgd77kit.serving.folder import open_study
from mgd77kit.serving.guards import LARGEST_BODY, LOOPBACK, Guard
from mgd77kit.serving.updating import Updater

_LAST_PORT = 65535


def review_study(
    study: FilePath,
    *,
    port: int = 0,
    browser: bool = True,
    reviewer: str = "",
    jobs: int = 1,
    on_ready: Callable[[str], object] = print,
) -> None:
    """Serve a compiled study's map and questions on the loopback address, until interrupted.

    `port` 0 takes any free one. `on_ready` is given the address, which holds a secret token, and
    with `browser` that is opened too. `reviewer` is the name offered for the answers, by default
    the user's own. `jobs` is the number of cores for updating the map, or 0 for all.

    For example, `mgd77kit.review_study("study", browser=False)` prints the address and waits.
    """
    from waitress.server import create_server

    from mgd77kit.serving.routes import application

    opened = open_study(Path(study))
    if not 0 <= port <= _LAST_PORT:
        raise UsageError(f"--port must be from 0 to {_LAST_PORT}")
    try:
        listening = socket.create_server((LOOPBACK, port))
    except OSError as error:
        raise Mgd77Error(f"cannot listen on port {port}: {error.strerror}") from error
    guard, updater = Guard(listening.getsockname()[1]), Updater(opened, jobs)
    app = application(opened, guard, updater, reviewer or user_name())
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a page asks for much at once
    server = create_server(app, sockets=[listening], max_request_body_size=LARGEST_BODY)
    try:
        on_ready(guard.address)
        if browser:  # which may not return before its page has been served
            threading.Thread(target=webbrowser.open, args=[guard.address], daemon=True).start()
        with suppress(KeyboardInterrupt):
            server.run()
    finally:
        updater.stop()
        server.close()
