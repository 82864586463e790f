# A core cache, which serves the misses of level-1 caches. Replace the
# 198.51.100.0/24 and 2001:db8::/32 examples with the networks of those caches:
# until then it serves only this machine.
# Check changes with `chestore config check FILE`.
level: 2
memory: 1GiB
policy: lru

listen:
  - unix:///run/nfd/nfd.sock # for nfdc and for producers on this machine
  - uri: tcp://0.0.0.0:6363 # IPv6 too
    allow: &caches [127.0.0.0/8, "::1", 198.51.100.0/24, "2001:db8::/32"]
  - uri: udp://0.0.0.0:6363
    allow: *caches
    # Bytes a second to one address (1 Gb/s), which here is a whole level-1 cache.
    reply-rate: 125MB

# Where misses go: by default, and under prefixes with origins of their own.
# upstream:
#   - udp://router.example.net:6363
# routes:
#   - prefix: /example/video
#     upstream: [tcp://origin.example.net:6363]

# flash-dir: /var/cache/chestore
# flash: 4TB
# flash-writes-per-day: 4TB

# Metrics and the status page. Anyone who reaches this address can read them.
http: 127.0.0.1:9363
# http-token-file: /etc/chestore/token
