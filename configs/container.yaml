# The container image's settings. Add to them with flags or CHESTORE_* variables,
# or mount another file at /etc/chestore/chestore.yaml.
listen:
  # With a read-only root, this needs a volume at /run/nfd.
  - {uri: "unix:///run/nfd/nfd.sock", optional: true}
  - uri: tcp://0.0.0.0:6363
    allow: &private [127.0.0.0/8, "::1", 10.0.0.0/8, 172.16.0.0/12, 192.168.0.0/16, "fc00::/7"]
  - uri: udp://0.0.0.0:6363
    allow: *private
    reply-rate: 12.5MB

# Probes and Prometheus come from outside the container.
http: 0.0.0.0:9363
