"""Water-deficit flash droughts as a careful NumPy + Numba user would write them: drydown's peer.

Usage: deficit_numba.py OUTPUT FOLDER, which holds a file a year of pr, tasmax and tasmin.
"""
import sys
from pathlib import Path

import netCDF4
import numpy as np
from numba import njit, prange

from cubes import Floats, write_cubes

KELVIN = 273.15
MONTHS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


def read(path: Path) -> Floats:
    name = path.name.split("_")[0]
    with netCDF4.Dataset(path) as file:
        file.set_auto_mask(False)
        values: Floats = file[name][:]
    return values.reshape(len(values), -1)


@njit(parallel=True, cache=True)
def pentad_deficit(rain: Floats, tmax: Floats, tmin: Floats, daylight: Floats, heat: Floats, out: Floats) -> None:
    """Fold one year of (day, cell) into (cell, pentad). The daylight is by day and row."""
    leap, columns = len(rain) == 366, rain.shape[1] // daylight.shape[1]
    for cell in prange(rain.shape[1]):
        if rain[0, cell] > 1e19:
            out[cell] = np.nan
            continue
        i = heat[cell]
        exponent = 6.75e-7 * i**3 - 7.71e-5 * i**2 + 1.7912e-2 * i + 0.49239
        for pentad in range(73):
            total = 0.0
            for day in range(5 * pentad, 5 * pentad + 5):
                day += leap and day >= 59
                t = min(0.5 * 0.69 * (3 * (tmax[day, cell] - KELVIN) - (tmin[day, cell] - KELVIN)), 37.5)
                pet = -415.85 + 32.24 * t - 0.43 * t * t if t >= 26 else 16 * (10 * t / i)**exponent if t > 0 else 0.0
                total += 86400 * rain[day, cell] - pet * daylight[day, cell // columns] / 360
            out[cell, pentad] = total / 5


@njit(cache=True)
def find_events(p: Floats, case: Floats) -> None:
    for t in range(1, p.size - 2):
        if p[t - 1] >= 40 and p[t] < 40 and p[t + 1] < 40:
            first, second = p[t] <= 20, p[t + 1] <= 20
            kind, run = (4, t) if first and second else (3, t + 2) if first else (2, t + 1) if second else (1, t + 2)
            end = run
            while end < p.size and p[end] <= 20:
                end += 1
            if end < p.size and end - run >= 4 and 5 <= end - t <= 18:
                case[t:end] = kind


@njit(parallel=True, cache=True)
def detect(deficit: Floats, percentile: Floats, case: Floats) -> None:
    n = deficit.shape[1]
    for cell in prange(len(deficit)):
        if np.isnan(deficit[cell, 0]):
            percentile[cell], case[cell] = np.nan, np.nan
            continue
        order, start = np.argsort(deficit[cell]), 0
        for end in range(1, n + 1):
            if end == n or deficit[cell, order[end]] != deficit[cell, order[start]]:
                for tied in range(start, end):
                    percentile[cell, order[tied]] = 50 * (start + end + 1) / (n + 1)
                start = end
        case[cell] = 0
        find_events(percentile[cell], case[cell])


def main(output: str, folder: Path) -> None:
    rains = sorted(folder.glob("pr_*.nc"))
    with netCDF4.Dataset(rains[0]) as first:
        lat, lon = first["lat"][:].data, first["lon"][:].data
    # The temperatures are read once and kept, since the heat index needs them all first.
    highs, lows = ([read(path) for path in sorted(folder.glob(f"{name}_*.nc"))] for name in ("tasmax", "tasmin"))
    normals = np.zeros((12, lat.size * lon.size))
    for tmax, tmin in zip(highs, lows):
        lengths = MONTHS + (np.arange(12) == 1) * (len(tmax) - 365)
        for month, (length, end) in enumerate(zip(lengths, np.cumsum(lengths))):
            normals[month] += sum(t[end - length:end].mean(axis=0, dtype=np.float64) for t in (tmax, tmin))
    heat = ((0.2 * np.maximum(normals / (2 * len(rains)) - KELVIN, 0))**1.514).sum(axis=0)
    declination = 0.409 * np.sin(2 * np.pi * np.arange(1, 367) / 365 - 1.39)
    daylight = 24 / np.pi * np.arccos(np.clip(-np.outer(np.tan(declination), np.tan(np.radians(lat))), -1, 1))

    deficit, percentile, case = np.empty((3, heat.size, 73 * len(rains)), np.float32)
    for year, path in enumerate(rains):
        pentad_deficit(read(path), highs[year], lows[year], daylight, heat, deficit[:, 73 * year:73 * year + 73])
    detect(deficit, percentile, case)
    cubes = {"flash": np.minimum(case, 1).T, "deficit": deficit.T, "percentile": percentile.T, "case": case.T}
    write_cubes(output, lat, lon, cubes, per_year=73, shuffled=["deficit", "percentile"], classes=["flash", "case"])


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
