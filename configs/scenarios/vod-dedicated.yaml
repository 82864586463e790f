# chestore testbed configs/scenarios/vod-dedicated.yaml
about: >
  The 2015 traffic mix of Fricker, Robert, Roberts and Sbihi, scaled so that
  1,000 packets stand for 1 TB. Level 1 is shared by all classes, and then
  dedicated to video on demand.

levels:
  - {name: edge, count: 4, packets: 1000}
  - {name: core, packets: 100000}

workload: {mix: "2015", scale: 0.1, chunk: 1000}
warmup: {requests: 1000000}
measure: {requests: 2000000}

sweep:
  levels.edge.daemon.classes:
    - []
    - [{name: web, bypass: true}, {name: files, bypass: true}, {name: ugc, bypass: true}]
