# A Slurm cluster with environment modules. Copy this file, and change every value to your site's.
account: my-project
partition: compute
qos: normal
max_queued: 50            # the site's cap on one user's jobs
submit_ahead: false       # true where compute nodes may not use sbatch

wrf_dir: ~/builds/WRF
wps_dir: ~/builds/WPS
geog_dir: ~/builds/WPS_GEOG
modules: [gcc, mpich, netcdf-fortran]
python_modules: []        # any that wrfwind's own Python needs
launcher: srun --kill-on-bad-exit --mpi=pmi2

stages:
  metgrid: {time: 6h, memory: 8G}
  real: {ranks: 4, time: 2h}
  wrf: {ranks: 64, time: 48h, memory: 48G, max_memory: 180G}
  post: {ranks: 4, time: 2h, memory: 8G}
  keeper: {partition: short}   # a few seconds of one core, so wherever it starts soonest
