"""Why a WPS, WRF or Slurm job ended, from its logs."""
