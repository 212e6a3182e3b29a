"""`write_demo`: files to try the other commands on."""

from pathlib import Path

from mgd77kit.formats import read_all
from mgd77kit.formats.mgd77 import fixed_writer
from mgd77kit.model import messages
from mgd77kit.model.cruise import FilePath
from mgd77kit.model.errors import Mgd77Error
from mgd77kit.storage.files import write_bytes
from mgd77kit.synthetic import demo, logs, network


def write_demo(folder: FilePath = ".", *, overwrite: bool = False) -> Path:
    """Write a synthetic cruise with known faults, and return its path.

    Beside it go a grid of its sea floor, the folder `network` with synthetic cruises that cross one
    another, and the folder `logs` with the raw logs of a synthetic ship. `overwrite` replaces those
    of them that have been changed.

    >>> mgd77kit.write_demo("demo").name
    'synth001.mgd77'
    """
    cruise, faults = demo.faulty_cruise()
    target = Path(folder, f"{cruise.name}.mgd77")
    _write(target, fixed_writer.render(cruise)[0], overwrite)
    _tell(f"wrote {target}, a SYNTHETIC cruise of {cruise.size} records with these faults:", faults)
    _write(grid := Path(folder, "synth_relief.nc"), demo.relief_grid(), overwrite)
    messages.tell(f"wrote {grid}, a grid of its sea floor")
    cruises, faults = network.faulty_network()
    for each in cruises:
        file = Path(folder, "network", f"{each.name}.mgd77")
        _write(file, fixed_writer.render(each)[0], overwrite)
    _tell(f"wrote {file.parent}, {len(cruises)} SYNTHETIC cruises that cross, where:", faults)
    for name, content in logs.ship_logs().items():
        _write(file := Path(folder, "logs", name), content, overwrite)
    messages.tell(
        f"wrote {file.parent}, the SYNTHETIC raw logs of a ship whose gravimeter has scale "
        f"{logs.SCALE:g} and bias {logs.BIAS:g}"
    )
    return target


def _tell(what: str, faults: list[str]) -> None:
    messages.tell(what)
    for fault in faults:
        messages.tell(f"  {fault}")


def _write(target: Path, content: bytes, overwrite: bool) -> None:
    if target.exists() and target.read_bytes() != content:
        if _is_real_cruise(target):
            raise Mgd77Error(f"{target} is a real cruise, so it is kept; name another folder")
        if target.suffix != ".mgd77" and b"SYNTHETIC" not in target.read_bytes()[:200]:
            raise Mgd77Error(f"{target} is not the demo's, so it is kept; name another folder")
        if not overwrite:
            raise Mgd77Error(f"{target} exists and differs; use --force to replace it")
    target.parent.mkdir(parents=True, exist_ok=True)
    write_bytes(target, content)


def _is_real_cruise(path: Path) -> bool:
    try:
        return any("SYNTHETIC" not in each.header["Source_Institution"] for each in read_all(path))
    except Mgd77Error:
        return False
