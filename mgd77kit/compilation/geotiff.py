"""A grid as a GeoTIFF in longitude and latitude on WGS 84, by TIFF 6.0 and GeoTIFF 1.0.

GMT could write one, but only in single precision, which would round observed gravity.
"""

import struct
import zlib
from html import escape
from pathlib import Path

import numpy as np

from mgd77kit.compilation.mesh import Mesh
from mgd77kit.storage.files import write_bytes

_TEXT, _SHORT, _LONG, _DOUBLE = 2, 3, 4, 12  # TIFF's types
_TYPES = {_TEXT: "u1", _SHORT: "<u2", _LONG: "<u4", _DOUBLE: "<f8"}
_HEADER = 8  # bytes
_STRIP = 16  # rows that are compressed together
_GEO_KEYS = [
    *(1, 1, 0, 3),  # the version, and the number of keys
    *(1024, 0, 1, 2),  # the model is geographic
    *(1025, 0, 1, 1),  # a pixel is an area, which here has its node in the middle
    *(2048, 0, 1, 4326),  # the EPSG code
]


def write_geotiff(path: Path, nodes: np.ndarray, mesh: Mesh, name: str, units: str) -> None:
    """Write floats or signed integers, whose rows run north. NaN is declared as no data."""
    image = nodes[::-1].astype(nodes.dtype.newbyteorder("<"))
    strips = [zlib.compress(image[k : k + _STRIP].tobytes()) for k in range(0, len(image), _STRIP)]
    sizes = [len(each) for each in strips]
    (west, _, _, north), (across, up) = mesh.region, mesh.steps
    west -= 360 * (west >= 180)  # where a GIS has its other layers
    about = "".join(
        f'<Item name="{role.upper()}" sample="0" role="{role}">{escape(words)}</Item>'
        for role, words in (("description", name), ("unittype", units))
    )
    is_float = nodes.dtype.kind == "f"
    tags: dict[int, tuple[int, list]] = {
        256: (_LONG, [mesh.columns]),
        257: (_LONG, [mesh.rows]),
        258: (_SHORT, [8 * nodes.itemsize]),  # bits in a value
        259: (_SHORT, [8]),  # compressed by deflate
        262: (_SHORT, [1]),  # black is 0
        273: (_LONG, list(_HEADER + np.cumsum([0, *sizes[:-1]]))),  # where each strip begins
        277: (_SHORT, [1]),  # one band
        278: (_LONG, [_STRIP]),
        279: (_LONG, sizes),
        339: (_SHORT, [3 if is_float else 2]),  # floats, or signed integers
        33550: (_DOUBLE, [across, up, 0]),  # the size of a pixel
        33922: (_DOUBLE, [0, 0, 0, west - across / 2, north + up / 2, 0]),  # the first one's corner
        34735: (_SHORT, _GEO_KEYS),
        42112: (_TEXT, list(f"<GDALMetadata>{about}</GDALMetadata>\0".encode())),
    }
    if is_float:
        tags[42113] = _TEXT, list(b"nan\0")  # GDAL's no-data value
    body, entries = bytearray(b"".join(strips)), []
    for tag, (kind, values) in tags.items():
        data = np.array(values, _TYPES[kind]).tobytes()
        if len(data) > 4:  # so the entry says where it is
            body += bytes(len(body) % 2)
            data, body = struct.pack("<I", _HEADER + len(body)), body + data
        entries.append(struct.pack("<HHI4s", tag, kind, len(values), data))
    body += bytes(len(body) % 2)
    header = struct.pack("<2sHI", b"II", 42, _HEADER + len(body))
    write_bytes(path, b"".join([header, body, struct.pack("<H", len(tags)), *entries, bytes(4)]))
