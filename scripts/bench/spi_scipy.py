"""SPI as a careful NumPy + SciPy user would write it, vectorized over cells: drydown's peer.

Usage: spi_scipy.py OUTPUT INPUT SCALE
"""
import sys

import netCDF4
import numpy as np
from scipy.special import gammainc, ndtri

from cubes import write_cubes


def main(output: str, path: str, scale: int) -> None:
    with netCDF4.Dataset(path) as file:
        file.set_auto_mask(False)
        lat, lon, precip = file["lat"][:], file["lon"][:], file["precip"][:]
    running = np.cumsum(precip.reshape(len(precip), -1), axis=0, dtype=np.float64)
    spi = np.full(running.shape, np.nan, np.float32)
    for month in range(12):
        ends = np.arange(month, len(running), 12)
        ends = ends[ends >= scale - 1]
        sums = running[ends] - np.where((ends >= scale)[:, None], running[ends - scale], 0)
        wet = sums > 0
        count = wet.sum(axis=0)
        mean = sums.sum(axis=0) / count
        a = np.log(mean) - np.log(np.where(wet, sums, 1)).sum(axis=0) / count
        shape = (1 + np.sqrt(1 + 4 * a / 3)) / (4 * a)
        zeros = 1 - count / len(ends)
        spi[ends] = np.clip(ndtri(zeros + (1 - zeros) * gammainc(shape, sums * (shape / mean))), -8.21, 8.21)
    write_cubes(output, lat, lon, {f"spi_{scale}": spi}, per_year=12, shuffled=[f"spi_{scale}"])


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], int(sys.argv[3]))
