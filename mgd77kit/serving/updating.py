"""Compiling the study again, in a process of its own, and following its progress.

Run as a module, this is that process. It works in the folder where the study was first compiled,
and prints what it has to say as lines of JSON.
"""

import json
import os
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

from mgd77kit.compilation import recipe
from mgd77kit.compilation.study import Study
from mgd77kit.model import messages
from mgd77kit.model.errors import explain
from mgd77kit.serving.folder import overview_of

_MOST_WARNINGS = 20  # on the page; the study's report has those about cruises


class Updater:
    """`state` tells every tab how the last update is going, or how it went."""

    def __init__(self, study: Study, jobs: int) -> None:
        self._study, self._jobs, self._starting = study, jobs, threading.Lock()
        self._process: subprocess.Popen[str] | None = None
        self.state: dict[str, Any] = {"running": False}

    def start(self) -> None:
        """Begin an update, unless one is running."""
        with self._starting:
            if self.state["running"]:
                return
            # -P, so that no file of the user's is taken for a module.
            command = [
                sys.executable,
                "-P",
                "-m",
                __name__,
                str(self._study.folder),
                str(self._jobs),
            ]
            self._process = subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                text=True,
                errors="replace",
            )
            step = "starting, once any other compile of this study has ended"
            self.state = {"running": True, "step": step, "warnings": [], "before": self._misfits()}
            threading.Thread(target=self._follow, args=[self._process], daemon=True).start()

    def stop(self) -> None:
        """End any update. Every file is then either as it was or complete."""
        if self._process:
            self._process.terminate()
            self._process.wait()

    def _follow(self, process: "subprocess.Popen[str]") -> None:
        assert process.stdout
        with process.stdout:
            for line in process.stdout:
                with suppress(ValueError, TypeError):  # a library's own words
                    self.state = self.state | json.loads(line)
        ended = (
            {"error": f"compile ended with status {process.returncode}"} if process.wait() else {}
        )
        self.state = ended | self.state | {"running": False, "after": self._misfits()}

    def _misfits(self) -> dict[str, Any]:
        return {name: field["misfit"] for name, field in overview_of(self._study)["fields"].items()}


class _Reporter(messages.Listener):
    def __init__(self) -> None:
        self._warnings: list[str] = []

    def hear(self, level: messages.Level, text: str) -> None:
        if level == "news":
            _say(step=text, progress=None)
        elif level == "warning" and len(self._warnings) < _MOST_WARNINGS:
            self._warnings.append(text)
            _say(warnings=self._warnings)

    def progress(self, done: int, total: int, what: str = "") -> None:
        _say(progress=[done, total])


def _say(**news: Any) -> None:
    with suppress(BrokenPipeError):  # the server has been killed, which need not stop the work
        os.write(sys.stdout.fileno(), (json.dumps(news) + "\n").encode())


def _compile_again(study: Study, jobs: int) -> int:
    from mgd77kit.compilation.job import compile_cruises

    try:
        folder, arguments = recipe.recalled(study)
        os.chdir(folder)
        with messages.heard_by(_Reporter()):
            compile_cruises(output=study.folder, jobs=jobs, **arguments)
    except KeyboardInterrupt:
        return 1
    except Exception as error:
        _say(error=explain(error))
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(_compile_again(Study(Path(sys.argv[1])), int(sys.argv[2])))
