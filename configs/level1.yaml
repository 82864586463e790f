# An access cache, which faces users. Replace the 192.0.2.0/24 and 2001:db8::/32
# examples with your networks: until then it serves only this machine.
# Check changes with `chestore config check FILE`.
level: 1
memory: 256MiB
policy: lru # opc suits video and other large objects

listen:
  - unix:///run/nfd/nfd.sock # where NDN applications look for their forwarder
  - uri: tcp://0.0.0.0:6363 # IPv6 too
    allow: &users [127.0.0.0/8, "::1", 192.0.2.0/24, "2001:db8::/32"]
  - uri: udp://0.0.0.0:6363
    allow: *users
    # Bytes a second to one address (100 Mb/s). Anyone can forge a UDP source,
    # and a 50-byte Interest draws up to 8,800 bytes.
    reply-rate: 12.5MB
  # - dev://eth0 # Ethernet, for every neighbour on that link

# Where misses go. Several level-2 caches share the names by hash.
# upstream:
#   - tcp://core1.example.net:6363
#   - tcp://core2.example.net:6363

# With NLSR or ndnd dv, tell it of the prefixes that applications register.
# readvertise: true

# flash-dir: /var/cache/chestore
# flash: 360GB

# Metrics and the status page. Anyone who reaches this address can read them.
http: 127.0.0.1:9363
# http-token-file: /etc/chestore/token
