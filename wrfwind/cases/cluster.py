"""A cluster profile: how jobs run at one site."""

from typing import Literal

from wrfwind.cases.fields import Settings, UserPath


class Cluster(Settings):
    executor: Literal["slurm", "local"] = "slurm"
    """Where jobs run."""
    wrf_dir: UserPath | None = None
    """The WRF build. By default $WRF_DIR."""
    wps_dir: UserPath | None = None
    """The WPS build. By default $WPS_DIR."""
    geog_dir: UserPath | None = None
    """geogrid's static data. By default $WPS_GEOG."""
