# chestore testbed configs/scenarios/cache-size.yaml --plot cache-size.svg
about: >
  Two access caches of three sizes under one core cache, each with three seeds.

levels:
  - {name: edge, count: 2, link: {bandwidth: 1Gb/s}}
  - {name: core, packets: 2000}

workload: {objects: 10k, zipf: 0.8, size: 1KB}
warmup: {requests: 20k}
measure: {requests: 20k}

sweep:
  levels.edge.packets: [200, 600, 2000]
seeds: 3
