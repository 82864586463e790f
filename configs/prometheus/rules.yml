groups:
  - name: chestore-recording
    rules:
      # By instance and class.
      - record: class:chestore_requests:rate5m
        expr: sum without (result) (rate(chestore_requests_total[5m]))
      - record: class:chestore_hits:rate5m
        expr: sum without (result) (rate(chestore_requests_total{result=~"hit|aggregated"}[5m]))
      - record: class_model:chestore_predicted_hits:rate5m
        expr: rate(chestore_predicted_hits_total[5m])

      # By instance.
      - record: instance:chestore_hit_ratio:rate5m
        expr: sum without (class) (class:chestore_hits:rate5m) / (sum without (class) (class:chestore_requests:rate5m) > 0)
      - record: instance_model:chestore_predicted_hit_ratio:rate5m
        expr: >
          sum without (class) (class_model:chestore_predicted_hits:rate5m)
          / ignoring (model) group_left () (sum without (class) (class:chestore_requests:rate5m) > 0)

      # Over the fleet, by cache level.
      - record: level:chestore_hit_ratio:rate5m
        expr: sum by (job, level) (class:chestore_hits:rate5m) / (sum by (job, level) (class:chestore_requests:rate5m) > 0)
      - record: level_model:chestore_predicted_hit_ratio:rate5m
        expr: >
          sum by (job, level, model) (class_model:chestore_predicted_hits:rate5m)
          / ignoring (model) group_left () (sum by (job, level) (class:chestore_requests:rate5m) > 0)

      # By peer group. These counters have each request once, at the member whose
      # user made it; chestore_requests_total can have it at its owner too.
      - record: group:chestore_hit_ratio:rate5m
        expr: >
          sum by (job, level, group) (rate(chestore_group_requests_total{result=~"local_hit|peer_hit"}[5m]))
          / (sum by (job, level, group) (rate(chestore_group_requests_total[5m])) > 0)
      - record: group:chestore_predicted_hit_ratio:rate5m
        expr: >
          sum by (job, level, group) (rate(chestore_group_predicted_hits_total{scope="group"}[5m]))
          / (sum by (job, level, group) (rate(chestore_group_requests_total[5m])) > 0)
