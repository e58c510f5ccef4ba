"""Writing and comparing result cubes, for the peers and the benchmark."""
from collections.abc import Mapping, Sequence

import netCDF4
import numpy as np
import numpy.typing as npt

Floats = npt.NDArray[np.float32]


def write_cubes(path: str, lat: Floats, lon: Floats, cubes: Mapping[str, Floats], per_year: int,
                shuffled: Sequence[str] = (), classes: Sequence[str] = ()) -> None:
    """Write (step, cell) arrays deflated at level 1, as drydown does."""
    with netCDF4.Dataset(path, "w") as file:
        file.createDimension("time", len(next(iter(cubes.values()))))
        for name, values in (("lat", lat), ("lon", lon)):
            file.createDimension(name, values.size)
            file.createVariable(name, "f8", (name,))[:] = values
        for name, cube in cubes.items():
            kind, fill = ("i1", -127) if name in classes else ("f4", np.nan)
            variable = file.createVariable(name, kind, ("time", "lat", "lon"), zlib=True, complevel=1,
                                           shuffle=name in shuffled, fill_value=fill,
                                           chunksizes=(per_year, min(32, lat.size), min(32, lon.size)))
            variable.set_auto_mask(False)
            for first in range(0, len(cube), per_year):
                year = np.ascontiguousarray(cube[first:first + per_year]).reshape(-1, lat.size, lon.size)
                variable[first:first + len(year)] = np.nan_to_num(year, nan=fill) if name in classes else year


def check_agreement(ours: str, theirs: str, names: Sequence[str], tolerance: float, outliers: float = 0) -> None:
    """Stop unless two files did the same work. A share of outliers may be allowed."""
    with netCDF4.Dataset(ours) as a, netCDF4.Dataset(theirs) as b:
        for name in names:
            if a[name].shape != b[name].shape:
                raise SystemExit(f"{name} has the shape {a[name].shape} in {ours}, but {b[name].shape} in {theirs}")
            rows = slice(a[name].shape[1] // 2, a[name].shape[1] // 2 + 16)
            x, y = (file[name][:, rows].astype("f8").filled(np.nan) for file in (a, b))
            differ = ~np.isclose(x, y, rtol=0, atol=tolerance, equal_nan=True)
            if np.isnan(x).all() or differ.mean() > outliers:
                raise SystemExit(f"{name} differs between {ours} and {theirs} in {differ.sum()} of {differ.size} values")
