# chestore testbed configs/scenarios/node-failure.yaml
about: >
  One of five load-sharing peers is killed and restarted, and then frozen and
  continued, while the users of the other four go on asking. It should cost
  them delay only.

levels:
  - name: edge
    count: 5
    with_users: 4
    packets: 500
    daemon: {peering: load-sharing}
    link: {delay: 2ms, loss: 0.001}
  - {name: core, packets: 5000}

workload: {objects: 10000, zipf: 0.8, size: 1000}
users: {rate: 1000, window: 1024}
warmup: {duration: 3s}
measure: {duration: 20s}

events:
  - {at: 2s, do: kill, node: edge-5}
  - {at: 6s, do: restart, node: edge-5}
  - {at: 10s, do: stop, node: edge-5}
  - {at: 16s, do: continue, node: edge-5}
