# chestore plan hit configs/plans/hit-mix.yaml
#
# An access router's cache in front of a core cache. Video on demand has most
# of the router's store to itself, and file sharing stays out of it.
capacity: 1TB
capacity2: 100TB
classes:
  - name: web
    share: 0.16 # of the bytes requested
    objects: 1e11
    zipf: 0.8
    object_size: 10KB
  - name: sharing
    share: 0.24
    objects: 1e5
    zipf: 0.8
    object_size: 10GB
    bypass: true
  - name: ugc
    share: 0.23
    objects: 1e8
    zipf: 0.8
    object_size: 10MB
  - name: vod
    share: 0.37
    pieces: # a flat head and a steep tail
      - {last_rank: 100, exponent: 0.5}
      - {last_rank: 1e4, exponent: 1.2}
    object_size: 100MB
    budget: 600GB
