"""Large results pass from a worker through a temporary file, since a pipe takes them in sips."""

import os
import pickle
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace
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
        parts: list[bytes] = []  # among which a large text is the text itself, and no copy
        pickle.dump(result, SimpleNamespace(write=parts.append), protocol=4)
        if self._folder is None or sum(map(len, parts)) < _LARGE:
            return b"".join(parts)
        file = self._folder / os.urandom(8).hex()
        try:
            self._folder.mkdir(0o700, exist_ok=True)
            with file.open("wb") as opened:
                opened.writelines(parts)
        except OSError:
            with suppress(OSError):
                file.unlink()
            return b"".join(parts)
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
