"""Run by `diagnostics` under an interpreter that has wrf-python. It imports nothing of wrfwind."""

import json
import sys

import numpy as np


def main() -> None:
    import netCDF4
    import wrf

    job = json.load(sys.stdin)
    sums: dict = {}
    for path, frame in job["frames"]:
        with netCDF4.Dataset(path) as file:
            for name in job["names"]:
                field = wrf.getvar(file, name, timeidx=frame)
                if field.dims[-2:] != ("south_north", "west_east") or "bottom_top" in " ".join(field.dims):
                    sys.exit(f"{name} is not 2-D on the mass grid")
                # Some, such as cape_2d, are several fields along a first dimension.
                parts = {name: field} if field.ndim == 2 else _parts(name, field)
                for label, part in parts.items():
                    values = np.ma.filled(wrf.to_np(part), np.nan).astype(float).ravel()
                    key = "|".join(
                        [label, str(part.attrs.get("units", "")), str(part.attrs.get("description", ""))]
                    )
                    sums[key] = sums.get(key, 0) + np.array([np.nan_to_num(values), np.isfinite(values)])
    np.savez(job["result"], labels=list(sums), sums=list(sums.values()))


def _parts(name: str, field: "np.ndarray") -> dict:
    labels = field[field.dims[0]].values  # type: ignore[attr-defined]
    return {f"{name}_{label}": part for label, part in zip(labels, field, strict=True)}


if __name__ == "__main__":
    main()
