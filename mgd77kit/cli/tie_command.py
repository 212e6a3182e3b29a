"""mgd77kit tie"""

import json
import math
from typing import Annotated

import numpy as np

from mgd77kit import clock
from mgd77kit.cli import console
from mgd77kit.cli.parser import Option
from mgd77kit.errors import UsageError
from mgd77kit.underway.tie import Worksheet

_Readings = list[float] | None


def command(
    reference: Annotated[float, Option(help="Gravity at the reference station.")],
    reading: Annotated[float, Option(help="What the ship's meter reads.")],
    pier: Annotated[
        _Readings, Option(help="A land meter's reading on the pier. Repeatable.")
    ] = None,
    station: Annotated[_Readings, Option(help="Its reading at the station. Repeatable.")] = None,
    land_scale: Annotated[
        float, Option(help="mGal per unit of the land meter.")
    ] = Worksheet.land_scale,
    potsdam: Annotated[float, Option(help="Added to the reference; Lamont used 13.6.")] = 0,
    below_pier: Annotated[float, Option(help="Metres by which the ship's meter is lower.")] = 0,
    gradient: Annotated[float, Option(help="mGal per metre.")] = Worksheet.gradient,
    previous: Annotated[float | None, Option(help="The mistie of the tie before.")] = None,
    days: Annotated[float | None, Option(help="Since that tie; or give both times.")] = None,
    time: Annotated[str, Option(help="Of this tie, as in 2000-08-12T15:30.")] = "",
    previous_time: Annotated[str, Option(help="Of the tie before.")] = "",
    as_json: Annotated[bool, Option("--json", help="Print the numbers as JSON.")] = False,
) -> None:
    """Work out a gravimeter's mistie at the pier, and its drift. Gravity is in mGal."""
    try:
        now, before = (
            clock.parse_time(text) if text else math.nan for text in (time, previous_time)
        )
    except ValueError as error:
        raise UsageError(str(error)) from None
    elapsed = (now - before) / clock.DAY if days is None else days
    sheet = Worksheet(
        reference, reading, pier or (), station or (), land_scale, potsdam, below_pier, gradient
    )
    if bool(pier) != bool(station):
        raise UsageError("give land-meter readings for both --pier and --station, or for neither")
    if previous is not None and not elapsed > 0:
        raise UsageError(
            "--previous needs --days above 0, or --time and an earlier --previous-time"
        )
    if not (970_000 < reference < 990_000 and math.isfinite(sheet.mistie + (previous or 0))):
        raise UsageError("give numbers, and the reference in mGal: near 980000")
    rows = {
        "reference": reference,
        "land_meter_difference": sheet.land_difference,
        "potsdam_term": potsdam,
        "gravity_at_pier": sheet.at_pier,
        "height_correction": sheet.height_correction,
        "gravity_at_meter": sheet.at_meter,
        "reading": reading,
        "mistie": sheet.mistie,
    }
    drift = {} if previous is None else {"drift_per_day": (sheet.mistie - previous) / elapsed}
    if as_json:
        console.emit(json.dumps({key: round(x, 6) for key, x in (rows | drift).items()}) + "\n")
        return
    for key, value in (rows | drift).items():
        number = f"{value:11.3f}" if key in drift else f"{value:10.2f} "
        console.emit(f"{key.replace('_', ' ').capitalize():22}{number} mGal\n")
    if time:
        console.emit(f"\n[[tie]]\ntime = {clock.iso_text(np.array([now]))[0]}\n")
        console.emit(f"mistie = {sheet.mistie:.2f}\ngravity = {sheet.at_pier:.2f}\n")
