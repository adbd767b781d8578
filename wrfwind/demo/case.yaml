# The demo's case. It points at three finished runs, so it needs no WRF.
# To run the same experiment yourself, start from: wrfwind init my-case.yaml
format: 1
name: Guajira demo
synthetic: The weather is idealised, the stations are synthetic, and "ERA5" is the same idealised weather.
utc_offset: -5

projection: {map_proj: mercator, ref_lat: 11.8, ref_lon: -73.0}
domains:
  - {dx: 9000, e_we: 69, e_sn: 41}
  - {ratio: 3, i_parent_start: 35, j_parent_start: 17, e_we: 73, e_sn: 46, time_step_ratio: 2}
levels: 36
time_step: 50

dates:
  - {start: 2014-06-15 06:00, end: 2014-06-16 06:00}
spin_up_hours: 6
restart_hours: 12
schemes: [YSU, MYJ, QNSE]
namelist:
  input:
    domains: {interp_method_type: 1}
    physics: {radt: 30}

existing_runs: {YSU: data/ysu, MYJ: data/myj, QNSE: data/qnse}
forcing: {reanalysis: data/reanalysis.nc}

# The records are the QNSE run's own 10 m wind plus noise, so QNSE should win.
stations:
  - name: Puerto Estrella
    prefix: estre
    lat: 12.36
    lon: -71.31
    files: data/stations/puerto_estrella_synthetic.csv
    read: {stamp: start}
  - name: Puerto Bolivar
    prefix: boliv
    lat: 12.26
    lon: -71.97
    files: data/stations/puerto_bolivar_synthetic.csv
    read: {stamp: start}
  - name: Ballenas
    prefix: balle
    lat: 11.70
    lon: -72.72
    files: data/stations/ballenas_synthetic.csv
    read: {stamp: start}
  - name: Puerto Velero
    prefix: veler
    lat: 10.94
    lon: -75.04
    files: data/stations/puerto_velero_synthetic.csv
    read: {stamp: start}
