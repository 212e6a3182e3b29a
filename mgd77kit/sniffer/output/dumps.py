"""The numbers behind the checks, as the tables of GMT's -Dd, -Df, -Ds, -Dv and -Dn."""

import numpy as np

from mgd77kit.geophysics import track
from mgd77kit.model.cruise import Columns, Cruise
from mgd77kit.model.fields import MEASURED
from mgd77kit.sniffer.checks.gradients import steps_of
from mgd77kit.sniffer.checks.land import metres_inland
from mgd77kit.sniffer.survey import Survey

NAUTICAL_MILE = 1.852  # km
KNOT = 1852 / 3600  # m/s
Table = list[tuple[str, np.ndarray]]


def dump_table(survey: Survey, kind: str, all_records: bool, nautical: bool) -> Table:
    """Named columns. As in GMT, all but `v` start at the second record, and a rejected fix is a
    row of NaN unless `all_records`.
    """
    unit = NAUTICAL_MILE if nautical else 1.0
    place = [("lat", survey["lat"]), ("lon", survey["lon"])]
    along = [*place, ("dist", survey.distance / unit)]
    if kind == "v":
        table = place + [(name, survey[name]) for name in MEASURED]
    elif kind == "d":
        table = along + _grid_differences(survey)
    elif kind == "n":
        inland = metres_inland(survey)
        assert inland is not None
        table = [*along, ("distToCoast", inland)]
    else:
        table = _steps(survey, kind, unit)
    rejected = ~survey.trusted | (np.isnan(survey.good_time) & np.isfinite(survey["time"]))
    hidden = np.zeros_like(rejected) if all_records else rejected
    first = 0 if kind == "v" else 1
    return [(name, np.where(hidden, np.nan, values)[first:]) for name, values in table]


def _grid_differences(survey: Survey) -> Table:
    table = []
    for name, grid in survey.settings.grids:
        if name != "nav":
            sign = -1 if name == "depth" else 1  # a grid is positive up, and depth positive down
            sampled = sign * grid.sample(survey["lon"], survey["lat"])
            table += [(f"crs_{name}", survey[name]), (f"grd_{name}", sampled)]
            table.append(("diff", survey[name] - sampled))
    return table


def _steps(survey: Survey, kind: str, unit: float) -> Table:
    def spread(records: np.ndarray, values: np.ndarray) -> np.ndarray:
        column = np.full(survey.size, np.nan)
        column[records] = values
        return column

    table, by_time = [], survey.settings.gradient == "t"
    if kind == "s":
        speed = track.motion(survey["lon"], survey["lat"], survey["time"]).speed
        table.append(("speed(m/s)", speed) if unit == 1 else ("speed(knots)", speed / KNOT))
    for name in MEASURED:
        steps = steps_of(survey, name)
        if kind == "s":
            table.append((f"d[{name}]", spread(steps.records, steps.gradient)))
            continue
        run = ("dt", steps.seconds) if by_time else ("ds", steps.km / unit)
        for label, values in ((f"d[{name}]", np.abs(steps.change)), run):
            table.append((label, spread(steps.records[steps.fair], values[steps.fair])))
    return table


def adjusted_cruise(survey: Survey, all_records: bool) -> Cruise:
    """The cruise with the user's corrections, and without its rejected fixes, for -Dm."""
    cruise, keep = survey.cruise, survey.trusted | all_records
    columns = Columns({name: survey[name][keep] for name in cruise.columns})
    return Cruise(cruise.name, int(keep.sum()), columns, cruise.header.original())
