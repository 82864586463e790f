about: A little of each thing that there are metrics for.
levels:
  - name: edge
    count: 2
    packets: 300
    daemon: {peering: cooperative, window: 5s}
  - name: core
    packets: 300
    daemon:
      flash: 16MiB
      window: 5s
      classes: [{name: video}]
workload:
  chunk: 1000
  classes:
    - {name: web, objects: 5000, zipf: 0.8, size: 1000}
    - {name: video, objects: 200, zipf: 0.8, size: 10000}
warmup: {}
measure: {requests: 6000}
