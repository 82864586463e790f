# chestore testbed configs/scenarios/tree.yaml
about: >
  The access network of Ardelius, Grönvall, Westberg and Arvidsson: three
  levels of degree 10. Each router's 360 GB holds 512 of 3,518 videos, and here
  one packet stands for a video.

levels:
  - {name: leaf, count: 100, packets: 512}
  - {name: middle, count: 10, packets: 512}
  - {name: root, packets: 512}

workload: {objects: 3518, zipf: 0.8, size: 1000}
users: {window: 8, timeout: 4s}
warmup: {requests: 300000}
measure: {requests: 500000}
