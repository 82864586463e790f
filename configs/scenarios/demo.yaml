# chestore demo, or: chestore testbed configs/scenarios/demo.yaml
about: >
  Five real caches on this machine. Their users ask for 10,000 objects with
  Zipf 0.8 popularity, and each cache predicts its hit ratio from what it is asked.

levels:
  - name: edge
    count: 4
    packets: 1000
    daemon:
      classes: [{name: file, bypass: true}]
  - name: core
    packets: 1000
    daemon:
      classes: [{name: file, memory: 128MiB}] # room for the whole file

file: executable
workload: {objects: 10000, zipf: 0.8, size: 1000}

# Whichever comes first: a slow machine makes fewer requests.
warmup: {requests: 80000, duration: 2s}
measure: {requests: 400000, duration: 5s}
