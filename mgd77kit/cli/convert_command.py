"""mgd77kit convert"""

from pathlib import Path
from typing import Annotated

from mgd77kit import convert, export
from mgd77kit.archive import Archive
from mgd77kit.cli import console
from mgd77kit.cli.arguments import Cruises, Jobs, Resume, Verbosity, letters_of, one_letter
from mgd77kit.cli.batch import Batch, find_cruises
from mgd77kit.cli.parser import Option
from mgd77kit.cruise import Cruise
from mgd77kit.errors import UsageError
from mgd77kit.files import is_newer
from mgd77kit.formats.naming import cruise_name
from mgd77kit.formats.netcdf_writer import add_history

GLUED_ONLY = {"-L": ("--log", "ew")}
_FORMATS = "a MGD77, c MGD77+, m MGD77T, t plain table"


def command(
    cruises: Cruises = None,
    source: Annotated[
        str,
        Option(
            "-F",
            "--from",
            metavar="a|c|C|m|t",
            help=f"The format in which to look ids up: {_FORMATS}. C is MGD77+ without its errata.",
        ),
    ] = "",
    target: Annotated[
        str,
        Option(
            "-T",
            "--to",
            metavar="a|c|m|t[+f]",
            help="The format to write; +f replaces existing files.",
        ),
    ] = "",
    join: Annotated[
        bool, Option("-C", "--join", help="Join each .h77 and .a77 into a .mgd77.")
    ] = False,
    fine: Annotated[
        bool,
        Option(
            "-D",
            "--high-resolution",
            help="In MGD77+, give mag, diur, msd, eot and faa four bytes.",
        ),
    ] = False,
    log: Annotated[
        str,
        Option(
            "--log",
            metavar="[e][w][+l]",
            help="Or -L...: report header errors or warnings; +l to stdout.",
        ),
    ] = "",
    output: Annotated[
        Path | None,
        Option("--output", metavar="PATH", help="A folder, or for one cruise the file to write."),
    ] = None,
    force: Annotated[bool, Option("--force", help="The same as +f.")] = False,
    jobs: Jobs = 0,
    resume: Resume = False,
    verbosity: Verbosity = "w",
) -> None:
    """Write cruises in another format, to the current folder or to --output."""
    console.set_verbosity(verbosity)
    console.gmt_settings([])
    is_file = output is not None and output.suffix.lower() in convert.SUFFIXES.values()
    folder = Path() if output is None else output.parent if is_file else output
    if join:
        if source or target or fine or is_file or not cruises:
            raise UsageError("-C takes the names of .h77 or .a77 files, and no other option")
        pairs = {
            Path(name).with_suffix("") if name.lower().endswith((".h77", ".a77")) else Path(name)
            for name in cruises
        }
        batch = Batch([Path(f"{pair}.a77") for pair in sorted(pairs)])
        folder.mkdir(parents=True, exist_ok=True)
        batch.run_on_paths(
            lambda path: console.say(f"wrote {convert.join_header_and_records(path, folder)}")
        )
        batch.finish()
    if output and is_file:
        target = target or convert.kind_of(output)
        if target.strip("+f") != convert.kind_of(output):
            raise UsageError(f"-T{target} is not the format that the name {output} stands for")
    if not target:
        raise UsageError(f"give -T and the format to write: {_FORMATS}")
    kind = one_letter("-T", target.removeprefix("+").removesuffix("+f"), "acmt")
    levels = letters_of("-L", log.removesuffix("+l").removesuffix("+"), "ew") or "ew" * bool(log)
    wanted = one_letter("-F", source, "acCmt").lower() if source else "acmt"

    def convert_one(cruise: Cruise) -> None:
        if is_file and (cruise.has_siblings or len(batch.paths) > 1):
            raise UsageError(f"--output {output} holds one cruise; name a folder for several")
        file = output if output and is_file else folder / (cruise.name + convert.SUFFIXES[kind])
        if resume and is_newer(file, *cruise.files):
            console.say(f"{cruise.name} is finished already", "i")
            return
        if levels:
            _log_header(cruise, levels, to_stdout="+" in log)
        result = export.as_original(cruise) if source == "C" else export.as_corrected(cruise)
        if cruise.attributes.get("E77"):
            add_history(
                result, "Errata removed" if source == "C" else "Errata made part of the values"
            )
        folder.mkdir(parents=True, exist_ok=True)
        files, losses = convert.write(result, file, kind, force=force or target != kind, fine=fine)
        for loss in losses:
            console.warn(f"{file}: {loss}")
        corrected = ", with its errata applied" * bool(
            cruise.attributes.get("E77") and source != "C"
        )
        console.say(f"wrote {' and '.join(map(str, files))}{corrected}")

    # With no -F, an id should not find the very file that is to be written.
    passed_over = [letter for letter in "acmt" if letter not in wanted]
    if not source and not output:
        passed_over.append(kind)
    batch = find_cruises(cruises, passed_over, jobs)
    taken = {cruise_name(path).lower() for path in batch.paths}
    for other in Archive().find(cruises or []) if not source else []:
        if isinstance(other, Path) and cruise_name(other).lower() not in taken:
            console.warn(f"{other} is in that format already, so it is skipped; -F{kind} takes it")
    batch.refuse_namesakes()
    batch.run(convert_one)
    batch.finish()


def _log_header(cruise: Cruise, levels: str, to_stdout: bool) -> None:
    from mgd77kit.sniffer.header_items import check_header_items
    from mgd77kit.sniffer.header_track import check_header_against_track
    from mgd77kit.sniffer.survey import Settings, Survey

    survey = Survey(cruise, Settings())
    for finding in check_header_items(survey) + check_header_against_track(survey):
        if finding.kind.lower() in levels:
            line = f"{cruise.name}: {finding.field}-{finding.code}: {finding.message}"
            console.emit(line + "\n") if to_stdout else console.say(line)
