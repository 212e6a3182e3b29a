"""mgd77kit demo"""

from pathlib import Path
from typing import Annotated

from mgd77kit import demo
from mgd77kit.cli import console
from mgd77kit.cli.parser import Argument, Option
from mgd77kit.errors import Mgd77Error
from mgd77kit.files import write_bytes
from mgd77kit.formats import fixed_writer, read_all


def command(
    folder: Annotated[Path, Argument(help="Where to write it.")] = Path(),
    force: Annotated[bool, Option("--force", help="Replace another file of that name.")] = False,
) -> None:
    """Write a synthetic cruise with known faults, to try the other commands on."""
    cruise, faults = demo.faulty_cruise()
    content, target = fixed_writer.render(cruise)[0], folder / f"{cruise.name}.mgd77"
    if target.exists() and target.read_bytes() != content:
        if _is_real_cruise(target):
            raise Mgd77Error(f"{target} is a real cruise, so it is kept; name another folder")
        if not force:
            raise Mgd77Error(f"{target} exists and differs; use --force to replace it")
    folder.mkdir(parents=True, exist_ok=True)
    write_bytes(target, content)
    console.say(f"wrote {target}, a SYNTHETIC cruise of {cruise.size} records with these faults:")
    for fault in faults:
        console.say(f"  {fault}")


def _is_real_cruise(path: Path) -> bool:
    try:
        return any("SYNTHETIC" not in each.header["Source_Institution"] for each in read_all(path))
    except Mgd77Error:
        return False
