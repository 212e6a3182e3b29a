"""The stretches of track that are each cruise's witnesses, kept in files during a run.

In a dense network they come to many times the cruises themselves, so no process holds them all.
"""

import pickle
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from mgd77kit.compilation.study import Study, digest
from mgd77kit.crossovers.tracks import Track


@dataclass(frozen=True)
class Stretches:
    folder: Path

    def add(self, cruise: str, stretch: Track) -> None:
        with (self.folder / digest(cruise)).open("ab") as file:
            pickle.dump(stretch, file, pickle.HIGHEST_PROTOCOL)

    def of(self, cruise: str) -> tuple[Track, ...]:
        """Return those that were added for the cruise, in their order."""
        path, found = self.folder / digest(cruise), []
        if path.exists():
            with path.open("rb") as file:
                while file.peek(1):
                    found.append(pickle.load(file))
        return tuple(found)


@contextmanager
def stretches_in(study: Study) -> Iterator[Stretches]:
    """Yield an empty store in the study's folder, which the workers of a cluster share too."""
    folder = study.notes / "stretches"
    shutil.rmtree(folder, ignore_errors=True)  # as a run that was killed left it
    folder.mkdir()
    try:
        yield Stretches(folder)
    finally:
        shutil.rmtree(folder, ignore_errors=True)
