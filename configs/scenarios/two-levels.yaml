# chestore testbed configs/scenarios/two-levels.yaml
about: >
  Access caches under one core cache, all LRU. Che's approximation takes the
  misses that reach the core to be independent, which holds better the more
  caches they come from.

levels:
  - {name: edge, packets: 1000}
  - {name: core, packets: 1000}

workload: {objects: 10000, zipf: 0.8, size: 1000}
warmup: {requests: 200000}
measure: {requests: 800000}

sweep:
  levels.edge.count: [1, 4, 16]
