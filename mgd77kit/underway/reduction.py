"""All the streams of a configuration, as one cruise with its header."""

from dataclasses import replace

import numpy as np

from mgd77kit.columns.derived_header import header_from_records
from mgd77kit.formats.mgd77plus.netcdf_writer import dated
from mgd77kit.geophysics.gravity import FORMULAS
from mgd77kit.management.columns import NewColumn
from mgd77kit.model.cruise import Columns, Cruise, Storage
from mgd77kit.model.errors import FormatError
from mgd77kit.model.fields import FIELDS, FLAG_BIT, MEASURED
from mgd77kit.storage.bundles import safe_name
from mgd77kit.underway import clocks, fixes, sensors
from mgd77kit.underway.account import Account
from mgd77kit.underway.config import ColumnLog, Config
from mgd77kit.underway.gravimeter import FORMULA_CODES, reduce_gravity
from mgd77kit.underway.navigation import Track, reduce_track
from mgd77kit.underway.sounder import reduce_bathymetry

_DECIMALS = {"lat": 5, "lon": 5, "twt": 4, "msd": 0}  # MGD77's; the rest have one
_SUSPECTED = 5.0  # the quality code for "suspected by the source"
_SYSTEM_CODES = {"local": "1", "Potsdam": "2", "IGSN71": "3"}


def reduce_logs(config: Config) -> tuple[Cruise, list[Account]]:
    accounts: list[Account] = []

    def account(name: str) -> Account:
        accounts.append(Account(name))
        return accounts[-1]

    config = replace(config, latest_start=clocks.latest_start(config))
    steering = fixes.Steering([], [])
    positions, logger = fixes.read_fixes(config, account("navigation"), steering)
    if config.speed_log.files:
        fixes.read_speed_log(config, account("speed log"), steering)
    track = reduce_track(config, positions, steering.velocity(), accounts[0])
    del positions, steering
    accounts[0].warnings += clocks.doubts_of_date(config, track.time[0])
    cruise = _along(track, config.cruise.id.strip())
    columns = cruise.columns
    for name, log, reduce in (
        ("bathymetry", config.bathymetry, reduce_bathymetry),
        ("magnetics", config.magnetics, sensors.reduce_magnetics),
        ("shots", config.shots, sensors.reduce_shots),
    ):
        if log.files:
            columns.update(reduce(config, track, account(name)))
    calibration = ""
    if config.gravity.files:
        measured, spikes, calibration = reduce_gravity(config, track, logger, account("gravity"))
        columns.update(measured, gqc=np.where(spikes, _SUSPECTED, np.nan))
        cruise.flags = np.where(spikes, FLAG_BIT["gobs"] | FLAG_BIT["faa"], 0).astype(np.int32)
    for name in columns.keys() & {"lon", "lat", *MEASURED}:
        columns[name] = np.round(columns[name], _DECIMALS.get(name, 1)) + 0.0
    if config.weather.files:
        for name, values in sensors.reduce_weather(config, track, account("weather")).items():
            _add(cruise, name, sensors.WEATHER[name][1], values)
    logs: list[tuple[str, str, ColumnLog]] = [(x.name, x.units, x) for x in config.extra]
    if config.sea_temperature.files:
        logs.insert(0, ("sea_temperature", "degree_C", config.sea_temperature))
    for name, units, each in logs:
        _add(cruise, name, units, sensors.reduce_column(config, each, units, track, account(name)))
    for name, field in (("bathymetry", "twt"), ("magnetics", "mtf1"), ("gravity", "gobs")):
        if getattr(config, name).files and not cruise.has(field):
            widest = max(config.gravity.filters[:1], default=0)
            needs = f" for over {widest:g} s on end" if name == "gravity" else ""
            accounts[0].warnings.append(
                f"{name}: no record has a value; do its times fit the track's{needs}?"
            )
    cruise.header.items = _method_items(config, cruise, calibration)
    cruise.header = header_from_records(cruise)
    cruise.header.items |= config.header
    cruise.attributes["history"] = dated("Reduced from underway logs by mgd77kit")
    return cruise, accounts


def _along(track: Track, survey: str) -> Cruise:
    size = len(track.time)
    columns = {"time": track.time, "lon": track.lon, "lat": track.lat, "tz": np.zeros(size)}
    columns |= {"drt": np.full(size, 5.0), "id": np.full(size, survey.encode())}
    columns["ptc"] = np.where(track.interpolated, 3.0, 1.0)
    cruise = Cruise(safe_name(survey), size, Columns(columns))
    if np.isfinite(track.set).any():
        _add(cruise, "set", "degrees", np.round(track.set, 1))
        _add(cruise, "drift", "knots", np.round(track.drift, 2))
    return cruise


def _add(cruise: Cruise, name: str, units: str, values: np.ndarray) -> None:
    if NewColumn.parse(name).name in (*FIELDS, *cruise.columns) or "/" in name:
        raise FormatError(f"[[extra]]: the name {name} is taken")
    described: dict[str, object] = {
        "long_name": name.replace("_", " ").capitalize(),
        "units": units,
    }
    cruise.columns[name], cruise.storage[name] = (
        np.round(values, 6),
        Storage("f8", attributes=described),
    )


def _method_items(config: Config, cruise: Cruise, calibration: str) -> dict[str, str]:
    """The header items that follow from how the data were reduced."""
    navigation, gravity = config.navigation, config.gravity
    items = {
        "Survey_Identifier": config.cruise.id.strip(),
        "Platform_Type_Code": "1",
        "Platform_Type": "SHIP",
        "Additional_Documentation_1": f"Reduced by mgd77kit. Fixes each {navigation.resample:g} s, "
        f"averaged over {navigation.smooth_points}.",
    }
    if cruise.has("twt"):
        items["Bathymetry_Assumed_Sound_Velocity"] = f"{10 * config.bathymetry.sound_speed:.0f}"
        items["Bathymetry_Datum_Code"] = "00"
        items["Bathymetry_Interpolation_Scheme"] = f"Median over {config.cruise.interval:g} s"
    if cruise.has("mtf1"):
        items |= {"Magnetics_Ref_Field_Code": "88", "Magnetics_Ref_Field": "IGRF-14"}
        items["Magnetics_Method_Applying_Res_Field"] = "Evaluated at each record"
    if not cruise.has("gobs"):
        return items
    code = FORMULA_CODES[gravity.formula]
    items["Gravity_Theoretical_Formula_Code"] = str(code)
    items["Gravity_Theoretical_Formula"] = FORMULAS[code].replace("International", "IGF")
    items["Gravity_Reference_System_Code"] = _SYSTEM_CODES.get(gravity.reference_system, "")
    items["Gravity_Reference_System"] = gravity.reference_system
    applied = ["Eotvos", *["tide"] * gravity.tide, *["DC shift and drift"] * bool(config.tie)]
    items["Gravity_Corrections_Applied"] = ", ".join(applied)
    widths = " and ".join(f"{width:g}" for width in gravity.filters) or "0"
    items["Additional_Documentation_2"] = f"Gravity: {calibration}; Gaussians of {widths} s."
    ties, middle = sorted(config.tie, key=lambda tie: tie.time), np.median(cruise["time"])
    for port, near in (
        ("Departure", [tie for tie in ties if tie.time <= middle][-1:]),
        ("Arrival", [tie for tie in ties if tie.time > middle][:1]),
    ):
        for tie in near:
            items[f"Gravity_{port}_Base_Station_Name"] = tie.station
            tenths = "" if np.isnan(tie.gravity) else f"{10 * tie.gravity:.0f}"
            items[f"Gravity_{port}_Base_Station"] = tenths
    return items
