# A day over Colombia's Guajira peninsula, small enough for a workstation: a first test of a new cluster.
format: 1
name: Guajira, one day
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

stations:
  - {name: Puerto Estrella, prefix: estre, lat: 12.36, lon: -71.31}
  - {name: Puerto Bolivar, prefix: boliv, lat: 12.26, lon: -71.97}
  - {name: Ballenas, prefix: balle, lat: 11.70, lon: -72.72}
  - {name: Puerto Velero, prefix: veler, lat: 10.94, lon: -75.04}

namelist:
  input:
    # Bilinear nest interpolation and infrequent radiation save time.
    domains: {interp_method_type: 1}
    physics: {radt: 30}
