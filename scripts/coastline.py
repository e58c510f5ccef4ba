"""Packs Natural Earth's land outline for internal/report.

    npm pack world-atlas@2.0.2 && tar xzf world-atlas-2.0.2.tgz
    python3 scripts/coastline.py package/land-50m.json internal/report/coastline.bin

Each line is its number of points, and then each point's step in longitude and latitude from
the one before, in hundredths of a degree. All are signed varints, as in Go's encoding/binary.
"""

import json
import sys
from pathlib import Path


def varint(number: int) -> bytes:
    rest = 2 * number if number >= 0 else -2 * number - 1
    packed = bytearray()
    while rest >= 0x80:
        packed.append(rest & 0x7F | 0x80)
        rest >>= 7
    return bytes(packed + bytes([rest]))


def pack(source: Path) -> bytes:
    topology = json.loads(source.read_text())
    scale, shift = topology["transform"]["scale"], topology["transform"]["translate"]
    packed = bytearray()
    for arc in topology["arcs"]:
        packed += varint(len(arc))
        at, last = [0, 0], [0, 0]
        for step in arc:
            for axis in (0, 1):
                at[axis] += step[axis]
                hundredths = round(100 * (at[axis] * scale[axis] + shift[axis]))
                packed += varint(hundredths - last[axis])
                last[axis] = hundredths
    return bytes(packed)


if __name__ == "__main__":
    Path(sys.argv[2]).write_bytes(pack(Path(sys.argv[1])))
