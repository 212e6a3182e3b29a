"""The standard columns of a cruise: one table that every format and check reads."""

from dataclasses import dataclass
from typing import Literal

Kind = Literal["time", "position", "measured", "code", "text"]


@dataclass(frozen=True)
class Field:
    """A column. In MGD77+, value = stored x `scale` + `offset`, and `dtype` is numpy's code."""

    name: str
    long_name: str
    units: str
    kind: Kind
    letter: str  # names the column in the VAL and GRAD groups of an E77 line
    dtype: str
    scale: float = 1.0
    offset: float = 0.0


# In the order of the flag bits, which is also the order that GMT expects in an MGD77+ file.
_STANDARD = (
    Field("time", "Time, UTC", "seconds since 1970-01-01 00:00:00", "time", "G", "f8"),
    Field("drt", "Data record type", "", "code", "A", "i1"),
    Field("tz", "Time zone: UTC less recorded time", "hours", "code", "B", "i1"),
    Field("lat", "Latitude", "degrees_north", "position", "H", "i4", 1e-7),
    Field("lon", "Longitude", "degrees_east", "position", "I", "i4", 2e-7),
    Field("ptc", "Position type code", "", "code", "J", "i1"),
    Field("twt", "Two-way travel time", "s", "measured", "K", "i4", 1e-8),
    Field("depth", "Corrected depth", "m", "measured", "L", "i4", 1e-5),
    Field("bcc", "Bathymetry correction code", "", "code", "M", "i1"),
    Field("btc", "Bathymetry type code", "", "code", "N", "i1"),
    Field("mtf1", "Total magnetic field, first sensor", "nT", "measured", "O", "i4", 1e-4),
    Field("mtf2", "Total magnetic field, second sensor", "nT", "measured", "P", "i4", 1e-4),
    Field("mag", "Magnetic anomaly", "nT", "measured", "Q", "i2", 0.1),
    Field("msens", "Sensor used for the magnetic anomaly", "", "code", "R", "i1"),
    Field("diur", "Magnetic diurnal correction", "nT", "measured", "S", "i2", 0.1),
    Field("msd", "Magnetic sensor depth", "m", "measured", "T", "i2"),
    Field("gobs", "Observed gravity", "mGal", "measured", "U", "i4", 1e-5, 980000.0),
    Field("eot", "Eotvos correction", "mGal", "measured", "V", "i2", 0.1),
    Field("faa", "Free-air anomaly", "mGal", "measured", "W", "i2", 0.1),
    Field("nqc", "Navigation quality code", "", "code", "X", "i1"),
    Field("id", "Survey identifier", "", "text", "", "S8"),
    Field("sln", "Seismic line number", "", "text", "", "S5"),
    Field("sspn", "Seismic shot point number", "", "text", "", "S6"),
)
# What a text file can hold and GMT's layout has no place for. Stored only where present.
_SUPPLEMENTARY = (
    Field("bqc", "Bathymetry quality code", "", "code", "", "i1"),
    Field("mqc", "Magnetics quality code", "", "code", "", "i1"),
    Field("gqc", "Gravity quality code", "", "code", "", "i1"),
    Field("src_date", "Recorded yyyymmdd, where the time cannot give it", "", "code", "", "i4"),
    Field("src_hhmm", "Recorded hhmm.mmm, where the time cannot give it", "", "code", "", "f8"),
)

STANDARD = {field.name: field for field in _STANDARD}
SUPPLEMENTARY = {field.name: field for field in _SUPPLEMENTARY}
FIELDS = STANDARD | SUPPLEMENTARY
MEASURED = tuple(field.name for field in _STANDARD if field.kind == "measured")
FLAG_BIT = {name: 1 << position for position, name in enumerate(STANDARD)}
# C to G are year, month, day, hour and minute, and any of them condemns the time.
FIELD_OF_LETTER = {f.letter: f.name for f in _STANDARD if f.letter} | dict.fromkeys("CDEF", "time")
