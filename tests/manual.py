"""Running the examples on a page of the manual, as a reader would type them.

A `console` block holds commands after "$ " and what they print. An `sh` block holds only commands.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from grid_server import serving
from helpers import DATA, ROOT

BLOCK = re.compile(r"^```(console|sh)\n(.*?)^```", re.MULTILINE | re.DOTALL)
PAGES = [
    page
    for page in (ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md")))
    if BLOCK.search(page.read_text())
]
_END = "\x1e"  # printed after each command
_REAL = ("indian_ocean", "networks/baja.xyz", "grids/relief_10m.nc")
_INSTALLS_OR_TESTS = ("pip ", "scripts/")


def needs_real_data(page):
    """Return those of the real data that the page's commands name. They may not be committed."""
    commands = "".join(text for _, text in BLOCK.findall(page.read_text()))
    return [DATA / name for name in _REAL if Path(name).name in commands]


def _steps(kind, text):
    """Return each command of a block, with its continued lines."""
    if kind == "console":
        return re.findall(r"^\$ ((?:.*\\\n)*.*)", text, re.MULTILINE)
    return [
        "".join(x for x in text.splitlines(True) if not x.startswith(_INSTALLS_OR_TESTS)) or ":"
    ]


def with_real_output(page, folder):
    """Run the page's commands in `folder`, and return its text with what they printed."""
    text = page.read_text()
    script = ["export GMT_SESSION_NAME=$$"]
    if not re.search(r"^(\$ )?mgd77kit demo", text, re.MULTILINE):
        script.append("mgd77kit demo -Vq")
    for source in needs_real_data(page):
        if source.is_dir():
            shutil.copytree(source, folder / source.name, copy_function=shutil.copyfile)
            (folder / source.name).chmod(0o755)
        else:
            shutil.copyfile(source, folder / source.name)
    for block in BLOCK.finditer(text):
        script += [f"{step}\nprintf '{_END}'" for step in _steps(*block.groups())]
    with serving() as (address, _):
        settings = {
            "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
            "GMT_DATA_SERVER": address,
            "GMT_USERDIR": str(folder / ".gmt"),
            "XDG_CACHE_HOME": str(folder / ".cache"),
            "no_proxy": "127.0.0.1",
            "MGD77KIT_NO_PYGMT": "1",  # the same figures, a second sooner each
        }
        (folder / ".gmt").mkdir()
        done = subprocess.run(
            ["bash", "-ec", "\n".join(script)], cwd=folder, env=os.environ | settings, text=True,
            stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
        )  # fmt: skip
    assert done.returncode == 0 and "ERROR" not in done.stdout, done.stdout[-2000:]
    printed = iter(done.stdout.split(_END))

    def filled(block):
        steps = [f"$ {step}\n{next(printed)}" for step in _steps(*block.groups())]
        shown = re.sub(r"(?m)[ \t]+$", "", "".join(steps))
        return f"```console\n{shown}```" if block[1] == "console" else block[0]

    return BLOCK.sub(filled, text)
