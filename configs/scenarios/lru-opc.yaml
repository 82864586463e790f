# chestore testbed configs/scenarios/lru-opc.yaml
about: >
  Paced readers of 18,000 videos, after Yamamoto, Takemasa, Koizumi and
  Hasegawa. A packet stands for 25 MB, so the cache stands for 0.1 TB. Packet
  LRU loses the start of a video first; object-oriented packet caching keeps it.

levels:
  - {name: cache, packets: 4000}

workload: {mix: video, chunk: 1000}
warmup: {requests: 500000}
measure: {requests: 3000000}

sweep:
  levels.cache.daemon.policy: [lru, opc]
