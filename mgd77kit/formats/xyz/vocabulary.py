"""The words by which people and archives name their columns. Each pattern is a whole name."""

from typing import NamedTuple

FATHOM, FOOT = 1.8288, 0.3048  # m
_LENGTHS = {
    "m|met(er|re)s?": 1.0, "km|kilomet(er|re)s?": 1000.0, "fms?|fathoms?": FATHOM,
    "ft|feet|foot": FOOT, "cm|centimet(er|re)s?": 0.01,
}  # fmt: skip
_MAGNETIC, _GRAVITY = {"nt|nanoteslas?|gammas?": 1.0}, {"mgals?|milligals?": 1.0}
# The units that a heading may give each measurement, and what makes each into MGD77's.
UNITS = {
    "depth": _LENGTHS, "twt": {"s|secs?|seconds?": 1.0, "ms|msecs?|milliseconds?": 0.001},
    "mag": _MAGNETIC, "mtf1": _MAGNETIC, "mtf2": _MAGNETIC,
    "faa": _GRAVITY, "gobs": _GRAVITY, "eot": _GRAVITY,
}  # fmt: skip
OTHER_UNITS = {1000.0: "km", FATHOM: "fathoms", FOOT: "feet", 0.01: "cm", 0.001: "ms"}

_FLOOR = (
    "(water|bathy(metric|metry)?|bottom|sea_?(floor|bed)|ocean|corr(ected)?"
    "|(center|centre|single|multi)_?beam|echo_?(sounder)?)"
)
# The other names of each measurement, once any unit is taken off their end.
MEASUREMENTS = {
    "depth": rf"({_FLOOR}_?)?depth|depth_(bathymetric|corr(ected)?)|soundings?",
    "twt": r"twtt?|two_way_(travel_)?time",
    "mag": r"mag|(mag(netic)?(_field)?|total_(magnetic_)?field)_?(anom(aly)?|residual)"
    r"|residual_(magnetic_)?field",
    "mtf1": r"mtf1?|total_(magnetic_)?field|mag(netic)?_total(_field)?",
    "mtf2": r"mtf2",
    "faa": r"faa|(grav(ity)?_)?free_?air(_grav(ity)?)?(_?anom(aly)?)?",
    "gobs": r"gobs|obs(erved)?_grav(ity)?|grav(ity)?_obs(erved)?",
    "eot": r"eot|e(o|oe)tv(o|oe)s(_corr(ection)?)?",
}
ELEVATION = rf"({_FLOOR}_)?elev(ation)?"  # which is negative below sea level
UNSIGNED = r"z|bathy(metry)?|topo(graphy)?"  # depth or elevation, unless the heading says which
DOWNWARDS = r"(positive|\+(ve)?) ?down(wards?)?|down(wards?)? positive|below sea level"
DOWNWARDS += r"|b\.?s\.?l\.?"
UPWARDS = r"(positive|\+(ve)?) ?up(wards?)?|up(wards?)? positive|negative down(wards?)?"
UPWARDS += r"|above sea level|a\.?s\.?l\.?"
# Names that could be either of two things.
DOUBTFUL = {
    UNSIGNED: ("depth", "elevation"),
    r"grav(ity)?(_anom(aly)?)?": ("faa", "gobs"),
    r"magnetics?(_field)?|tmi|total_(magnetic_)?intensity": ("mag", "mtf1"),
}
# A name with this word may be the depth of the sea, unless it has one of the others too.
DEPTH_WORD = r"(?<![a-z])depth(?![a-z])"
NOT_OF_THE_FLOOR = r"sensor|fish|tow|transducer|ctd|sed|err|unc|sigma|std|flag|qual|code|grid|pred"

# The columns that name a row's survey. The first that a table has is taken.
SURVEYS = (
    r"survey_?id", r"cruise(_?(id|name|code))?", r"survey(_?(name|code))?", r"(ngdc|ncei)_?id",
    r"(expedition|campaign)(_?(id|name))?",
)  # fmt: skip
# The columns that name a row's line within its survey, which MGD77 calls sln.
LINES = (
    r"((survey|track|flight|seismic)_?)?line(_?(id|name|no|nr|num|number))?|profile_?(id|name|no)?"
)
# A table with one of these lists places, and no track.
PLACES = r"(station|site|core|sample|waypoint|dredge|hole)(_?(id|name|no|number))?"

# The parts of a time that has a column for each.
TIME_PARTS = {
    "year": r"year|yr|yyyy", "month": r"month|mon?|mm", "day": r"day|dd|dy",
    "day_of_year": r"doy|day_?of_?year|j(ulian)?_?day|yday", "hour": r"hours?|hr|hh",
    "minute": r"d?min(ute)?s?|mi", "second": r"sec(ond)?s?|ss",
    "millisecond": r"msecs?|millis(ec(ond)?s?)?",
}  # fmt: skip
# Short names, which are a part of the time only where they follow the part before it.
NEXT_TIME_PART = {
    "year": ("month", r"mm|mn|m"), "month": ("day", r"d|da"), "day": ("hour", r"h"),
    "hour": ("minute", r"mm|mn|m"), "minute": ("second", r"s|sc|se"),
    "second": ("millisecond", r"ms"),
}  # fmt: skip


class Dialect(NamedTuple):
    """How one archive writes its tables, and what shows that a table is one of them."""

    survey: str = ""  # the column that names a row's survey, if none of `SURVEYS` does
    signature: frozenset[str] = frozenset()  # columns that it always has
    has_description: bool = False  # between /* and */
    suffix: str = ""
    names: tuple[str, ...] = ()  # of its columns, if it has no headings
    mark: tuple[int, float] | None = None  # the column and the value that condemn a sounding


CROWDSOURCED = Dialect("unique_id", frozenset({"unique_id", "file_uuid"}))  # the IHO's, by vessel
PANGAEA = Dialect("event", has_description=True)
# Of Scripps's bathymetry editors. Its clock has no stated origin, so it gives no times.
CM = Dialect(
    suffix=".cm",
    names=("cm_time", "lon", "lat", "elevation", "sigma_h", "sigma_d", "source_id", "predicted"),
    mark=(5, 9999.0),
)
DIALECTS = (CROWDSOURCED, PANGAEA, CM)
