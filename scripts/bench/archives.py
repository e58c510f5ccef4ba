"""The benchmark's inputs that `drydown sample` does not make itself."""
import datetime
import shutil
from pathlib import Path

import netCDF4
import numpy as np

from cubes import Floats

LAYERS = ["SoilM_0_10cm", "SoilM_10_40cm"]
OTHERS = """SoilM_40_100cm SoilM_100_200cm SoilM_0_100cm SoilM_0_200cm SWnet LWnet Qle Qh Qg Qf Snowf Rainf Evap Qs Qsb Qsm
AvgSurfT Albedo SWE SnowDepth SoilT_0_10cm SoilT_10_40cm""".split()
FILL = -9999.0


def read_maps(path: Path) -> Floats:
    with netCDF4.Dataset(path) as file:
        maps: Floats = file["mrsos"][:].filled(FILL)
    return maps


def hourly(folder: Path, sample: Path, hours: int, others: int) -> None:
    """Write a file an hour, named and laid out as NLDAS-2 Noah output, from a sample's maps.

    Only the top two soil layers change from hour to hour. No contender reads the rest.
    """
    maps = read_maps(sample)
    folder.mkdir(parents=True)
    template, start = folder / "template", datetime.datetime(2001, 1, 1)
    with netCDF4.Dataset(template, "w") as file, netCDF4.Dataset(sample) as like:
        file.createDimension("time", None)
        file.createVariable("time", "f8", ("time",)).setncatts({"units": f"hours since {start}", "calendar": "standard"})
        for name in ("lat", "lon"):
            file.createDimension(name, like[name].size)
            file.createVariable(name, "f4", (name,))[:] = like[name][:]
            file[name].setncatts(like[name].__dict__)
        for number, name in enumerate(LAYERS + OTHERS[:others]):
            variable = file.createVariable(name, "f4", ("time", "lat", "lon"), zlib=True, complevel=2, fill_value=FILL)
            variable.setncatts({"units": "kg m-2", "long_name": name, "cell_methods": "time: point", "vmin": 0.0, "vmax": 1.0,
                                "missing_value": np.float32(FILL), "scale_factor": np.float32(1), "add_offset": np.float32(0)})
            if name not in LAYERS:
                variable[0] = maps[number]
    for hour in range(hours):
        when = start + datetime.timedelta(hours=hour)
        path = folder / f"{when:%Y/%j/NLDAS_NOAH0125_H.A%Y%m%d.%H}00.020.nc"
        path.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(template, path)
        with netCDF4.Dataset(path, "r+") as file:
            file["time"][0] = hour
            for number, name in enumerate(LAYERS):
                file[name][0] = maps[(hour + 100 * number) % len(maps)]
    template.unlink()


def monthly(folder: Path, rows: int, columns: int, months: int) -> None:
    """Write monthly precipitation and PET, all land, with seasons, climates from arid to wet, and some dry months."""
    folder.mkdir(parents=True)
    rng = np.random.default_rng(1)
    season = np.cos(2 * np.pi * np.arange(months) / 12)[:, None, None]
    shape = np.geomspace(0.5, 12, columns)[None, None, :] * (1 + 0.4 * season) * np.ones((1, rows, 1))
    precip = rng.gamma(shape, 15)
    pet = (90 - 50 * season) * rng.lognormal(0, 0.1, shape.shape)
    for name, values in (("precip", np.where(precip < 0.1, 0, precip)), ("pet", pet)):
        with netCDF4.Dataset(folder / f"{name}.nc", "w") as file:
            for dim, length, units, step in (("time", months, "months since 1980-01-01", 1), ("lat", rows, "degrees_north", 0.1),
                                             ("lon", columns, "degrees_east", 0.1)):
                file.createDimension(dim, length)
                file.createVariable(dim, "f8", (dim,))[:] = step * np.arange(length)
                file[dim].units = units
            variable = file.createVariable(name, "f4", ("time", "lat", "lon"), zlib=True, complevel=1, chunksizes=(1, rows, columns))
            variable.units = "mm"
            variable[:] = values


def relaid(folder: Path, yearly: list[Path], time_last: bool, footprint: int, years_in_file: int) -> None:
    """Rewrite an archive with chunks that span all of a file's time and a square of cells, or the map if that is 0."""
    folder.mkdir(parents=True)
    for first in range(0, len(yearly), years_in_file):
        paths = yearly[first:first + years_in_file]
        values = np.concatenate([read_maps(path) for path in paths])
        with netCDF4.Dataset(folder / paths[0].name, "w") as file, netCDF4.Dataset(paths[0]) as like:
            for name, length in zip(("time", "lat", "lon"), values.shape):
                file.createDimension(name, length)
                coordinate = file.createVariable(name, "f8", (name,))
                coordinate.units = like[name].units
                coordinate[:] = like[name][0] + np.arange(length) if name == "time" else like[name][:]
            dims = ["time", "lat", "lon"]
            chunk = [len(values), footprint or values.shape[1], footprint or values.shape[2]]
            if time_last:
                dims, chunk, values = dims[::-1], chunk[::-1], values.T
            variable = file.createVariable("mrsos", "f4", dims, zlib=True, complevel=1, chunksizes=chunk, fill_value=FILL)
            variable.units = "kg m-2"
            variable[:] = values
