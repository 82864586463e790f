# chestore testbed configs/scenarios/cooperative.yaml
about: >
  Each peer looks in its own store, then asks the name's owner, and both keep
  the packet (Roberts and Sbihi).

levels:
  - name: edge
    packets: 500
    daemon: {peering: cooperative}

workload: {objects: 10000, zipf: 0.8, size: 1000}
warmup: {requests: 200000}
measure: {requests: 600000}

sweep:
  levels.edge.count: [3, 10]
