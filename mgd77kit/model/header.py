"""The cruise header: GMT's 72 named items, and where each sits in the 24 fixed-width lines."""

import math
from dataclasses import dataclass, field

FORTRAN_FORMAT = (
    "(I1,A8,I3,I4,3I2,F5.3,F8.5,F9.5,I1,F6.4,F6.1,I2,I1,3F6.1,I1,F5.1,F6.0,F7.1,F6.1,F5.1,A5,A6,I1)"
)
RECORD_TYPE = "Record_Type"  # 4, or 1 before 1998; GMT does not count it among the items


@dataclass(frozen=True)
class Item:
    """A header item. `spans` are (line, first column, last column), all counted from 1."""

    name: str
    spans: tuple[tuple[int, int, int], ...]
    numeric: bool = False
    code: str = ""  # how an E77 line names it

    @property
    def width(self) -> int:
        return sum(last - first + 1 for _, first, last in self.spans)


def _text(name: str, line: int, first: int, last: int, code: str = "") -> Item:
    return Item(name, ((line, first, last),), False, code)


def _number(name: str, line: int, first: int, last: int, code: str = "") -> Item:
    return Item(name, ((line, first, last),), True, code)


_ITEMS = (
    _text("Survey_Identifier", 1, 2, 9, "H01-02"),
    _text("Format_Acronym", 1, 10, 14, "H01-03"),
    _text("Data_Center_File_Number", 1, 15, 22, "H01-04"),
    _text("Parameters_Surveyed_Code", 1, 27, 31),
    _number("File_Creation_Year", 1, 32, 35, "H01-10"),
    _number("File_Creation_Month", 1, 36, 37, "H01-11"),
    _number("File_Creation_Day", 1, 38, 39, "H01-12"),
    _text("Source_Institution", 1, 40, 78),
    _text("Country", 2, 1, 18),
    _text("Platform_Name", 2, 19, 39),
    _number("Platform_Type_Code", 2, 40, 40, "H02-03"),
    _text("Platform_Type", 2, 41, 46),
    _text("Chief_Scientist", 2, 47, 78),
    _text("Project_Cruise_Leg", 3, 1, 58),
    _text("Funding", 3, 59, 78),
    _number("Survey_Departure_Year", 4, 1, 4, "H04-01"),
    _number("Survey_Departure_Month", 4, 5, 6, "H04-02"),
    _number("Survey_Departure_Day", 4, 7, 8, "H04-03"),
    _text("Port_of_Departure", 4, 9, 40),
    _number("Survey_Arrival_Year", 4, 41, 44, "H04-04"),
    _number("Survey_Arrival_Month", 4, 45, 46, "H04-05"),
    _number("Survey_Arrival_Day", 4, 47, 48, "H04-06"),
    _text("Port_of_Arrival", 4, 49, 78),
    _text("Navigation_Instrumentation", 5, 1, 40),
    _text("Geodetic_Datum_Position_Determination_Method", 5, 41, 78),
    _text("Bathymetry_Instrumentation", 6, 1, 40),
    _text("Bathymetry_Add_Forms_of_Data", 6, 41, 78),
    _text("Magnetics_Instrumentation", 7, 1, 40),
    _text("Magnetics_Add_Forms_of_Data", 7, 41, 78),
    _text("Gravity_Instrumentation", 8, 1, 40),
    _text("Gravity_Add_Forms_of_Data", 8, 41, 78),
    _text("Seismic_Instrumentation", 9, 1, 40),
    _text("Seismic_Data_Formats", 9, 41, 78),
    _text("Format_Type", 10, 1, 1, "H10-01"),
    Item("Format_Description", ((10, 2, 76), (11, 1, 19)), False, "H10-02"),
    _number("Topmost_Latitude", 11, 41, 43, "H11-02"),
    _number("Bottommost_Latitude", 11, 44, 46, "H11-03"),
    _number("Leftmost_Longitude", 11, 47, 50, "H11-05"),
    _number("Rightmost_Longitude", 11, 51, 54, "H11-06"),
    _number("Bathymetry_Digitizing_Rate", 12, 1, 3, "H12-01"),
    _text("Bathymetry_Sampling_Rate", 12, 4, 15),
    _number("Bathymetry_Assumed_Sound_Velocity", 12, 16, 20, "H12-03"),
    _number("Bathymetry_Datum_Code", 12, 21, 22, "H12-04"),
    _text("Bathymetry_Interpolation_Scheme", 12, 23, 78),
    _number("Magnetics_Digitizing_Rate", 13, 1, 3, "H13-01"),
    _number("Magnetics_Sampling_Rate", 13, 4, 5, "H13-02"),
    _number("Magnetics_Sensor_Tow_Distance", 13, 6, 9, "H13-03"),
    _number("Magnetics_Sensor_Depth", 13, 10, 14, "H13-04"),
    _number("Magnetics_Sensor_Separation", 13, 15, 17, "H13-05"),
    _number("Magnetics_Ref_Field_Code", 13, 18, 19, "H13-06"),
    _text("Magnetics_Ref_Field", 13, 20, 31, "H13-07"),
    _text("Magnetics_Method_Applying_Res_Field", 13, 32, 78),
    _number("Gravity_Digitizing_Rate", 14, 1, 3, "H14-01"),
    _number("Gravity_Sampling_Rate", 14, 4, 5, "H14-02"),
    _number("Gravity_Theoretical_Formula_Code", 14, 6, 6, "H14-03"),
    _text("Gravity_Theoretical_Formula", 14, 7, 23),
    _number("Gravity_Reference_System_Code", 14, 24, 24, "H14-05"),
    _text("Gravity_Reference_System", 14, 25, 40),
    _text("Gravity_Corrections_Applied", 14, 41, 78),
    _number("Gravity_Departure_Base_Station", 15, 1, 7, "H15-01"),
    _text("Gravity_Departure_Base_Station_Name", 15, 8, 40),
    _number("Gravity_Arrival_Base_Station", 15, 41, 47, "H15-03"),
    _text("Gravity_Arrival_Base_Station_Name", 15, 48, 78),
    _number("Number_of_Ten_Degree_Identifiers", 16, 1, 2, "H16-01"),
    Item("Ten_Degree_Identifier", ((16, 4, 78), (17, 1, 75))),
    *(_text(f"Additional_Documentation_{n}", 17 + n, 1, 78) for n in range(1, 8)),
)
ITEMS = {item.name: item for item in _ITEMS}
ITEM_OF_CODE = {item.code: item.name for item in _ITEMS if item.code} | {
    "H01-01": RECORD_TYPE,
    "H16-02": "Number_of_Ten_Degree_Identifiers",
}
# How each bound is rounded to whole degrees so that the box still holds the track.
BOUNDS = {
    "Topmost_Latitude": math.ceil,
    "Bottommost_Latitude": math.floor,
    "Leftmost_Longitude": math.floor,
    "Rightmost_Longitude": math.ceil,
}
DATE_PARTS = ("Year", "Month", "Day")


@dataclass
class Header:
    """Header items as text, in the units of the fixed-width format (sound speed in 0.1 m/s).

    An item may be longer or finer than its fixed width. `revised` holds what an E77 table
    changed, and `other` the columns of an MGD77T header that the standard does not name.
    """

    items: dict[str, str] = field(default_factory=dict)
    revised: dict[str, str] = field(default_factory=dict)
    other: dict[str, str] = field(default_factory=dict)

    def __getitem__(self, name: str) -> str:
        """The item as it now stands: revised if it has been, else original, else empty."""
        return self.revised.get(name, self.items.get(name, ""))

    def __bool__(self) -> bool:
        return any(self.items.values())

    def number(self, name: str) -> float | None:
        """The item as a number, or None where it is blank or is not one."""
        return as_number(self[name])

    def date(self, prefix: str) -> str:
        """yyyymmdd of `File_Creation`, `Survey_Departure` or `Survey_Arrival`, or empty."""
        year, month, day = (self[f"{prefix}_{part}"].strip() for part in DATE_PARTS)
        return f"{year:0>4}{month:0>2}{day:0>2}" if year and month and day else ""

    def original(self) -> "Header":
        """This header without its revisions."""
        return Header(dict(self.items), {}, dict(self.other))


def as_number(text: str) -> float | None:
    """The text as a finite number, or None if it is not one."""
    try:
        value = float(text)
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def fit_item(name: str, text: str) -> str:
    """What a fixed-width header can hold of an item: at most its width in UTF-8 bytes.

    A number is rounded, and one that is still too wide is left blank: cutting would change it.
    """
    item = ITEMS.get(name)
    if item is None:
        return text
    value = as_number(text) if item.numeric else None
    if value is not None and name in BOUNDS and ("." in text or len(text) > item.width):
        text = f"{BOUNDS[name](value):+0{item.width}d}"
    elif value is not None and len(text) > item.width:
        text = f"{round(value):{item.width}d}"
    if value is not None and len(text) > item.width:
        return ""
    return text.encode()[: item.width].decode(errors="ignore").rstrip()
