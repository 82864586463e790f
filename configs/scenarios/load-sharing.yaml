# chestore testbed configs/scenarios/load-sharing.yaml
about: >
  Only a name's owner stores it, so a group of peers acts as one cache of their
  joint size (Roberts and Sbihi).

levels:
  - name: edge
    packets: 500
    daemon: {peering: load-sharing}

workload: {objects: 10000, zipf: 0.8, size: 1000}
warmup: {requests: 200000}
measure: {requests: 600000}

sweep:
  levels.edge.count: [3, 10]
