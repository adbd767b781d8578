# Case format 1. Every later wrfwind must open this file as it stands.
format: 1
name: Format 1
synthetic: Nothing here is real.
utc_offset: -5
projection: {map_proj: lambert, ref_lat: 11.8, ref_lon: -73, truelat1: 8, truelat2: 16, stand_lon: -72}
domains:
  - {dx: 9000, dy: 9000, e_we: 100, e_sn: 80, history_minutes: 60}
  - {parent: 1, ratio: 3, time_step_ratio: 3, box: {south: 11, north: 12.5, west: -74, east: -71}}
levels: 50
time_step: 45
terrain: srtm
months: [2014-06, 2014-10]
dates: [{start: 2015-01-02 00:00, end: 2015-01-03 00:00}]
spin_up_hours: 12
schemes: [YSU, MYNN]
surface_layers: {MYNN: 2}
variants:
  nudged: {spectral_nudging: true, schemes: [YSU]}
sst_update: true
spectral_nudging: false
adaptive_time_step: false
trim_output: true
restart_hours: 24
namelist:
  input: {physics: {radt: 9, cu_physics: [16, 0], my_key: true}}
  wps: {geogrid: {geog_data_res: default}}
  allow: [my_key]
templates: templates
stations:
  - {name: Mast, prefix: mast, lat: 12, lon: -72, height: 40, elevation: 12, offshore: false, files: [a.csv],
     read: {speed_unit: knots, utc_offset: -5, stamp: end, date_order: dmy}}
forcing: {levels: model, interval_hours: 3, files: [grib/*], reanalysis: [era5.nc], cache: cache}
cluster: {executor: slurm, account: wind, modules: [netcdf], stages: {wrf: {ranks: 4, time: 12h}}}
atlas: {heights: [50, 100], interpolation: linear, sections: [{lat: 12, hour: 13}]}
prune: false
workdir: work
