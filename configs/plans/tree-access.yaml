# chestore plan tree configs/plans/tree-access.yaml
#
# The access network of Ardelius, Grönvall, Westberg and Arvidsson: 111 routers
# with one flash card each.
degree: 10
levels: 3
capacity: 360GB
device_rate: 540MB/s
peak: 5
objects: 3518
zipf: 0.8
object_size: 703MB
traffic: 30MB/s # at each leaf
