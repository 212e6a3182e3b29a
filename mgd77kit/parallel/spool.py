"""Large results pass from a worker through a temporary file, since a pipe takes them in sips."""

import os
import pickle
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

_LARGE = 2**18  # bytes; a pipe holds a quarter of this


class Spool:
    """A private folder, made when first needed. Where there is no room, results go by the pipe."""

    def __init__(self) -> None:
        self._folder: Path | None = None
        with suppress(OSError):
            self._folder = Path(tempfile.gettempdir(), f"mgd77kit-{os.urandom(8).hex()}")

    def put(self, result: Any) -> bytes | Path:
        """Return what to send, for `take` to make the result of."""
        pickled = pickle.dumps(result)
        if self._folder is None or len(pickled) < _LARGE:
            return pickled
        file = self._folder / os.urandom(8).hex()
        try:
            self._folder.mkdir(0o700, exist_ok=True)
            file.write_bytes(pickled)
        except OSError:
            with suppress(OSError):
                file.unlink()
            return pickled
        return file

    def take(self, sent: bytes | Path) -> Any:
        if isinstance(sent, bytes):
            return pickle.loads(sent)
        try:
            with sent.open("rb") as file:
                return pickle.load(file)
        finally:
            sent.unlink()

    def remove(self) -> None:
        if self._folder:
            shutil.rmtree(self._folder, ignore_errors=True)
