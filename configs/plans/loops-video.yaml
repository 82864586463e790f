# chestore plan loops configs/plans/loops-video.yaml
#
# A video service for a few thousand subscribers, who watch at the bit rate.
capacity: 1TB
objects: 18000
zipf: 1
rate: 0.05 # videos started a second
read_times: [30m, 1h, 2h]
bitrate: 15Mb/s
bitrate_sd: 10Mb/s
bitrate_min: 0.5Mb/s
bitrate_max: 25Mb/s
