"""mgd77kit tie"""

import json
from typing import Annotated

import mgd77kit
from mgd77kit.cli import console
from mgd77kit.cli.arguments import (
    OUTPUT,
    option,
)
from mgd77kit.underway.ties import Worksheet

EXAMPLE = "--reference 980228.95 --below-pier 5.83 --reading 980234.20 --previous 2.80 --days 31"
_PIER, _DRIFT = "From the station to the ship", "Drift"
_Readings = list[float] | None


def command(
    reference: Annotated[float, option("--reference", "MGAL", "Gravity at the reference station.")],
    reading: Annotated[float, option("--reading", "MGAL", "What the ship's meter reads.")],
    pier: Annotated[
        _Readings, option("--pier", "READING", "Of a land meter on the pier. Repeatable.", _PIER)
    ] = None,
    station: Annotated[
        _Readings,
        option("--station", "READING", "Of that meter at the station. Repeatable.", _PIER),
    ] = None,
    land_scale: Annotated[
        float,
        option("--land-scale", "MGAL", "For one unit of the land meter; 1.06 by default.", _PIER),
    ] = Worksheet.land_scale,
    potsdam: Annotated[
        float, option("--potsdam", "MGAL", "Added to the reference; Lamont used 13.6.", _PIER)
    ] = 0,
    below_pier: Annotated[
        float, option("--below-pier", "METRES", "By which the ship's meter is lower.", _PIER)
    ] = 0,
    gradient: Annotated[
        float, option("--gradient", "MGAL", "For each metre; 0.31 by default.", _PIER)
    ] = Worksheet.gradient,
    previous: Annotated[
        float | None, option("--previous", "MGAL", "The mistie of the tie before.", _DRIFT)
    ] = None,
    days: Annotated[
        float | None, option("--days", "DAYS", "Since that tie; or give both times.", _DRIFT)
    ] = None,
    time: Annotated[
        str, option("--time", "TIME", "Of this tie, as in 2000-08-12T15:30.", _DRIFT)
    ] = "",
    previous_time: Annotated[
        str, option("--previous-time", "TIME", "Of the tie before.", _DRIFT)
    ] = "",
    as_json: Annotated[bool, option("--json", None, "Print the numbers as JSON.", OUTPUT)] = False,
) -> None:
    """Work out a gravimeter's mistie at the pier, and its drift. Gravity is in mGal."""
    sheet = mgd77kit.tie(
        reference,
        reading,
        pier=pier or (),
        station=station or (),
        land_scale=land_scale,
        potsdam=potsdam,
        below_pier=below_pier,
        gradient=gradient,
        previous=previous,
        days=days,
        time=time or None,
        previous_time=previous_time or None,
    )
    numbers = {key: round(value, 6) for key, value in sheet.to_dict().items()}
    console.emit(json.dumps(numbers) + "\n" if as_json else str(sheet))
