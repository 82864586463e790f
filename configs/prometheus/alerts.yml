groups:
  - name: chestore-alerts
    rules:
      # Locality, staleness, the policy's gain and declined writes are other parts of
      # the gap, and a cold start is predicted like any other time. Only a shortfall counts:
      # after a restart, a warm flash tier does better than the cold models.
      - alert: ChestoreUnexplainedGap
        expr: >
          -chestore_hit_ratio_gap{class="all", cause="unexplained"}
          > ignoring (cause) group_left () chestore_hit_ratio_gap_limit
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} hits {{ $value | humanizePercentage }} of its requests less than it should"

      - alert: ChestoreDown
        expr: up{job="chestore"} == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot be scraped"

      # An average, since a UDP next hop that is down looks up between attempts.
      - alert: ChestoreUpstreamDown
        expr: avg_over_time(chestore_upstream_up[2m]) < 0.5
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot reach {{ $labels.upstream }}"

      - alert: ChestorePeerDown
        expr: chestore_peer_up == 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} cannot use its peer {{ $labels.peer }}"

      - alert: ChestoreFlashFailing
        expr: chestore_flash_failing == 1
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot use its flash tier, and serves from RAM"

      # The reasons left out come up in the ordinary course of forwarding.
      - alert: ChestoreDropping
        expr: >
          rate(chestore_dropped_total{reason!~"suppressed|loop|unsolicited"}[5m])
          > on (job, instance) group_left ()
          clamp_min(0.01 * sum by (job, instance) (rate(chestore_packets_total{direction="in"}[5m])), 1)
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} drops {{ $value | humanize }} packets a second: {{ $labels.reason }}"
