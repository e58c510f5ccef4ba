"""The FDII as a careful NumPy + Numba user would write it: drydown's peer.

Usage: fdii_numba.py OUTPUT VARIABLE YEARLY_FILE...
"""
import sys

import netCDF4
import numpy as np
from numba import njit, prange

from cubes import Floats, write_cubes


@njit(parallel=True, cache=True)
def pentad_means(days: Floats, fill: float, out: Floats) -> None:
    """Fold (day, cell) into (cell, pentad), leaving out 29 February."""
    leap = days.shape[0] == 366
    for cell in prange(days.shape[1]):
        for pentad in range(73):
            total, count = 0.0, 0
            for day in range(5 * pentad, 5 * pentad + 5):
                value = days[day + 1 if leap and day >= 59 else day, cell]
                if value != fill:
                    total += value
                    count += 1
            out[cell, pentad] = total / count if count >= 4 else np.nan


@njit(cache=True)
def rank(series: Floats, p: Floats) -> None:
    years = series.size // 73
    sample = np.empty(years, np.float32)
    for slot in range(73):
        sample[:] = series[slot::73]
        n = years - np.isnan(sample).sum()
        for year in range(years):
            x = sample[year]
            if n >= 10 and not np.isnan(x):
                twice = np.int32(1)
                for other in range(years):
                    twice += np.int32(sample[other] < x) + np.int32(sample[other] <= x)
                p[73 * year + slot] = 50.0 * twice / (n + 1)


@njit(cache=True)
def judge(p: Floats, fd_int: Floats, dro_sev: Floats, fdii: Floats, flash: Floats) -> None:
    for t in range(p.size):
        if np.isnan(p[t]):
            continue
        rate = -np.inf
        for k in range(2, min(10, t) + 1):
            fall = (p[t - k] - p[t]) / (3.75 * k)
            if fall > rate:
                rate = fall
        rate = np.nan if rate == -np.inf else rate if rate > 1 - 1e-5 else 0.0
        dry = 1.0 if t + 4 <= p.size else np.nan
        for value in p[t:t + 4]:
            if value > 20:
                dry = 0.0
                break
            if np.isnan(value):
                dry = np.nan
        severity = 0.0
        if dry != 0:
            severity = 0.0 if t + 18 <= p.size else np.nan
            for value in p[t:t + 18]:
                if not value >= 20:
                    severity += (20 - value) / 18
        fd_int[t], dro_sev[t] = rate, severity
        fdii[t] = 0.0 if rate == 0 or severity == 0 else rate * severity
        flash[t] = 0.0 if rate == 0 or dry == 0 else dry + 0 * rate


@njit(parallel=True, cache=True)
def index(soil: Floats, out: Floats) -> None:
    for cell in prange(soil.shape[0]):
        out[:, cell] = np.nan
        if not np.isnan(soil[cell]).all():
            rank(soil[cell], out[0, cell])
            judge(out[0, cell], out[1, cell], out[2, cell], out[3, cell], out[4, cell])


def main(output: str, variable: str, paths: list[str]) -> None:
    with netCDF4.Dataset(paths[0]) as first:
        lat, lon = first["lat"][:], first["lon"][:]
    soil = np.empty((lat.size * lon.size, 73 * len(paths)), np.float32)
    for year, path in enumerate(sorted(paths)):
        with netCDF4.Dataset(path) as file:
            file.set_auto_mask(False)
            days = file[variable][:]
            pentad_means(days.reshape(len(days), -1), file[variable]._FillValue, soil[:, 73 * year:73 * year + 73])
    out = np.empty((5,) + soil.shape, np.float32)
    index(soil, out)
    names = ["percentile", "fd_int", "dro_sev", "fdii", "flash"]
    cubes = {name: cube.T for name, cube in zip(names, out)}
    write_cubes(output, lat, lon, cubes, per_year=73, classes=["flash"])


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], sys.argv[3:])
