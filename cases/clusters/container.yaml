# WRF's libraries come from a container. The builds lie outside it, where wrfwind can read their tables.
partition: compute
wrf_dir: /project/wind/WRF
wps_dir: /project/wind/WPS
geog_dir: /project/wind/WPS_GEOG
modules: apptainer
launcher: srun --kill-on-bad-exit --mpi=pmi2
container: apptainer exec --bind /project,/scratch /project/wind/wrf.sif

stages:
  wrf: {ranks: 36, time: 24h}
