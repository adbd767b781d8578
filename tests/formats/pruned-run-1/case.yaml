format: 1
synthetic: A logarithmic wind on six cells.
schemes: [YSU]
dates: [{start: 2014-06-01 00:00, end: 2014-06-01 02:00}]
stations: [{name: Mast, lat: 12.01, lon: -72}]
prune: true
workdir: campaign
