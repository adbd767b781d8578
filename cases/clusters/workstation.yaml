# One machine without Slurm. The builds and static data come from $WRF_DIR, $WPS_DIR and $WPS_GEOG.
executor: local
launcher: mpirun -np {ranks}

stages:
  wrf: {ranks: 4}
