# chestore plan cost configs/plans/cost-national.yaml
#
# A national network at the prices of Roberts and Sbihi, per month.
mix: torrents
traffic: 1Tb/s # all sites together, in the busy period
sites: 100
bandwidth_price: 15 # per Mb/s
memory_price: 0.15 # per GB
peers: 10
peer_price: 0.1 # as a share of bandwidth_price
