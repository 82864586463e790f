# For prometheus --config.file; see docs/monitoring.md.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [rules.yml, alerts.yml]

scrape_configs:
  - job_name: chestore
    # Give the members of a peer group the same `group` label.
    static_configs:
      - targets: [127.0.0.1:9363]
    # `chestore testbed --out DIR` writes such a file.
    file_sd_configs:
      - files: [targets.json]
