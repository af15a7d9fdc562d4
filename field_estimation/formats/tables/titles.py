"""What a column's title says: its role and its unit."""

import re
from dataclasses import dataclass


def _spelled(sizes: dict[str, float]) -> dict[str, float]:
    return {name: size for names, size in sizes.items() for name in names.split()}


#: The usual names for each role that a column can have.
NAMES = {
    "x": ("x", "easting", "east", "eastings"),
    "y": ("y", "northing", "north", "northings"),
    "lat": ("lat", "latitude"),
    "lon": ("lon", "longitude", "lng", "long"),
    "t": ("t", "time", "timestamp", "time_stamp", "stamp", "datetime", "date_time", "utc",
          "epoch", "elapsed", "seconds", "time_boot"),
    "date": ("date",),
    "robot": ("robot", "vehicle", "drone", "boat", "platform", "agent"),
}  # fmt: skip
_OWN = r"((current|gps|gnss|pos|position|location|station|site|sensor|wgs84|decimal|dec|utm)_?)*"
_AFTER = r"(_?(wgs_?84|decimal|dec|pos|position|utm|[nsew]|north|south|east|west))*"
#: Names that count only where no column has a usual one. Each is matched with a `Column.key`.
OTHER_NAMES = {
    "x": rf"{_OWN}(x|easting|rechtswert){_AFTER}",
    "y": rf"{_OWN}(y|northing|hochwert){_AFTER}",
    "lat": rf"{_OWN}(lat|latitud(e|ine)?|breitengrad){_AFTER}",
    "lon": rf"{_OWN}(long?|lng|longitud(e|ine)?|längengrad){_AFTER}",
    "t": r"(.*_)?(ts|\w*timestamp|datetime\w*|utc|gmt|(first|last)?seen|millis|micros|ticks"
    r"|(up|run|file|gps|utc|unix|local)?time|i?tow|so[dw]"
    r"|m?jd|(modified_)?julian_date|hhmmss|zeit|uhrzeit|zeitstempel|(created|recorded|measured|observed)_at)(_.*)?",
    "date": r"((gps|utc|local|obs|observation|survey)_)?(date|datum|fecha|day)(_(utc|local|gmt))?",
}
METRES = _spelled({
    "m meter meters metre metres": 1.0, "km kilometers kilometres": 1e3, "dm": 0.1,
    "cm centimeters centimetres": 0.01, "mm millimeters millimetres": 1e-3,
    "ft feet foot": 0.3048, "usft ftus sft": 1200 / 3937, "in inch inches": 0.0254,
    "yd yards": 0.9144, "mi miles": 1609.344, "nmi": 1852.0,
    "um \u00b5m \u03bcm micron microns": 1e-6, "chains": 20.1168,
})  # fmt: skip
SECONDS = _spelled({
    "ns nsec nsecs nanosec nanos nanoseconds": 1e-9,
    "us \u00b5s \u03bcs usec micros microsecond microseconds": 1e-6,
    "ms msec millis millisecond milliseconds": 1e-3, "s sec secs second seconds": 1.0,
    "min mins minute minutes": 60.0, "h hr hrs hour hours": 3600.0, "d day days": 86400.0,
    "week weeks": 604800.0,
})  # fmt: skip
#: The units of columns that hold an angle's minutes or seconds, beside one of its degrees.
SIXTIETHS = _spelled({"m min mins minutes '": 1 / 60, 's sec secs seconds "': 1 / 3600})
_DEGREES = re.compile(r"deg.*|°.*|dd|lon.*|lng|lat.*")
_SUFFIXES = {*METRES, *SECONDS, "deg", "degrees", "dd", "rad", "radians", "utc", "px", "pixels"}
_SUFFIXES |= {"e5", "e6", "e7", "1e6", "1e7", "semicircles", "nmea", "ddmm", "dms", "ddm", "ddmmss"}
_SUFFIXES = _SUFFIXES - {"in"} | {"hhmmss", "hhmm", "ticks"}
_AFFIXES = re.compile(
    r"^((gps|gnss|utm|pos|position|point|local|decimal|coord|unix|elapsed|log|sample|x|y)_)+"
    r"|_(id|name|coord|coordinate|utm|wgs84)$"
)
_INNER_UNIT = re.compile(rf"(?i)[\[(]({'|'.join([*METRES, *SECONDS])})[\])]")
_SINCE = re.compile(rf"(?i)({'|'.join(SECONDS)})[ _]since[ _]")
_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")


@dataclass(frozen=True)
class Column:
    """A column's `name` in its table, and that without units and prefixes, its `stem`.

    `key` has all the title's words but its unit: "current_latitude" for `CurrentLatitudeE7`.
    """

    name: str
    stem: str
    unit: str
    key: str

    @classmethod
    def of(cls, title: str) -> "Column":
        """Take apart a title such as `GPS.Lat`, `TimeUS`, `x_km` or `Depth [m]`."""
        short = title[:200]
        bracket = re.search(r"[\[(]([^\[(]*)[\])]$", short)
        bracket = bracket or _INNER_UNIT.search(short)
        bare = short[: bracket.start()] + short[bracket.end() :] if bracket else short
        bare = re.sub(r"(?<=[a-z][XY])(?=[CKM]m$|Ft$)", "_", bare)
        bare = re.sub(r"(?i)^time(?=[mun]s$|stamp[mun]s$)(stamp)?", "time_", bare)
        bare = re.sub(r"(?i)(?<=itude)(?=e7$|meters$|feet$)", "_", bare)
        unit = bracket[1].strip().lower() if bracket else ""
        if counting := _SINCE.match(unit or bare):  # netCDF's "hours since 2024-05-31"
            bare, unit = bare if unit else "time", counting[1].lower()
        last = "_".join(_words(bare, unit)[0]).strip("._").rpartition(".")[2].strip("_")
        words, unit = _words(_HUMP.sub(" ", bare), unit)
        key = "_".join(word for word in words if word != ".")
        return cls(title.lower(), _AFFIXES.sub("", last) or bare.strip().lower(), unit, key)

    @property
    def role(self) -> str | None:
        """The role of which this is a usual name."""
        role = next((role for role, names in NAMES.items() if self.stem in names), None)
        if self.stem == "t" and self.unit not in ("", "utc", "hhmmss", "ticks", *SECONDS):
            return None  # a temperature
        if role in ("x", "y") and _DEGREES.fullmatch(self.unit):
            return (
                "lat" if self.unit[:3] == "lat" or (role == "y" and self.unit[0] != "l") else "lon"
            )
        return role

    def may_be(self, role: str) -> bool:
        """Return whether this is one of the other names of a role."""
        return not self.role and bool(re.fullmatch(OTHER_NAMES.get(role, "$^."), self.key))


def _words(bare: str, unit: str) -> tuple[list[str], str]:
    """Return a title's words and points, and its unit, which may be the last word."""
    words = re.findall(r"[^\W_]+|\.", bare.lower())
    inches = words[-2:] in (["x", "in"], ["y", "in"])  # but not temp_in
    if not unit and len(words) > 1 and (inches or words[-1] in _SUFFIXES) and words[-2] != "of":
        return words[:-1], words[-1]
    return words, unit
