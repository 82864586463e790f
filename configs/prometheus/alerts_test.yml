# promtool test rules alerts_test.yml
rule_files: [rules.yml, alerts.yml]

tests:
  - name: only a lasting, unexplained shortfall beyond chance fires the gap alert
    interval: 1m
    input_series:
      - {series: 'chestore_hit_ratio_gap{instance="faulty", class="all", cause="unexplained"}', values: -0.05x30}
      - {series: 'chestore_hit_ratio_gap_limit{instance="faulty", class="all"}', values: 0.02x30}
      - {series: 'chestore_hit_ratio_gap{instance="level2", class="all", cause="locality"}', values: -0.13x30}
      - {series: 'chestore_hit_ratio_gap{instance="level2", class="all", cause="unexplained"}', values: -0.004x30}
      - {series: 'chestore_hit_ratio_gap_limit{instance="level2", class="all"}', values: 0.02x30}
      - {series: 'chestore_hit_ratio_gap{instance="quiet", class="all", cause="unexplained"}', values: -0.05x30}
      - {series: 'chestore_hit_ratio_gap_limit{instance="quiet", class="all"}', values: 0.08x30}
      - {series: 'chestore_hit_ratio_gap{instance="warm-flash", class="all", cause="unexplained"}', values: 0.4x30}
      - {series: 'chestore_hit_ratio_gap_limit{instance="warm-flash", class="all"}', values: 0.02x30}
      - {series: 'chestore_hit_ratio_gap{instance="warming", class="all", cause="unexplained"}', values: _x5 -0.1x8 0x20}
      - {series: 'chestore_hit_ratio_gap_limit{instance="warming", class="all"}', values: _x5 0.02x30}
    alert_rule_test:
      - {eval_time: 14m, alertname: ChestoreUnexplainedGap}
      - eval_time: 21m
        alertname: ChestoreUnexplainedGap
        exp_alerts:
          - exp_labels: {instance: faulty, class: all, cause: unexplained, severity: warning}
            exp_annotations: {summary: faulty hits 5% of its requests less than it should}

  - name: what stays down fires, and what restarts does not
    interval: 1m
    input_series:
      - {series: 'up{job="chestore", instance="a"}', values: 1 0x10}
      - {series: 'up{job="chestore", instance="b"}', values: 1x4 0 1x5}
      - {series: 'chestore_upstream_up{instance="b", upstream="tcp://gone:6363"}', values: 1 0x10}
      - {series: 'chestore_upstream_up{instance="b", upstream="tcp://back:6363"}', values: 1x4 0 1x5}
      - {series: 'chestore_peer_up{instance="b", peer="tcp://gone:6363"}', values: 1 0x10}
      - {series: 'chestore_peer_up{instance="b", peer="tcp://back:6363"}', values: 1x4 0 1x5}
      - {series: 'chestore_flash_failing{instance="b"}', values: 0 1x10}
      - {series: 'chestore_flash_failing{instance="c"}', values: 0x4 1 0x5}
    alert_rule_test:
      - eval_time: 5m
        alertname: ChestoreDown
        exp_alerts:
          - exp_labels: {job: chestore, instance: a, severity: critical}
            exp_annotations: {summary: a cannot be scraped}
      - eval_time: 5m
        alertname: ChestoreUpstreamDown
        exp_alerts:
          - exp_labels: {instance: b, upstream: "tcp://gone:6363", severity: critical}
            exp_annotations: {summary: "b cannot reach tcp://gone:6363"}
      - eval_time: 5m
        alertname: ChestorePeerDown
        exp_alerts:
          - exp_labels: {instance: b, peer: "tcp://gone:6363", severity: warning}
            exp_annotations: {summary: "b cannot use its peer tcp://gone:6363"}
      - eval_time: 5m
        alertname: ChestoreFlashFailing
        exp_alerts:
          - exp_labels: {instance: b, severity: critical}
            exp_annotations: {summary: "b cannot use its flash tier, and serves from RAM"}

  - name: drops fire above a hundredth of the traffic, unless they are ordinary
    interval: 1m
    input_series:
      - {series: 'chestore_packets_total{instance="a", direction="in", type="interest"}', values: 0+60000x30}
      - {series: 'chestore_dropped_total{instance="a", reason="pit_full"}', values: 0+3000x30}
      - {series: 'chestore_dropped_total{instance="a", reason="malformed"}', values: 0+300x30}
      - {series: 'chestore_dropped_total{instance="a", reason="suppressed"}', values: 0+3000x30}
    alert_rule_test:
      - eval_time: 20m
        alertname: ChestoreDropping
        exp_alerts:
          - exp_labels: {instance: a, reason: pit_full, severity: warning}
            exp_annotations: {summary: "a drops 50 packets a second: pit_full"}

  - name: a level's hit ratio weighs each node by its requests
    interval: 1m
    input_series:
      - {series: 'chestore_requests_total{instance="a", level="1", class="c", result="hit"}', values: 0+120x10}
      - {series: 'chestore_requests_total{instance="a", level="1", class="c", result="aggregated"}', values: 0+60x10}
      - {series: 'chestore_requests_total{instance="b", level="1", class="c", result="miss"}', values: 0+60x10}
    promql_expr_test:
      - eval_time: 10m
        expr: level:chestore_hit_ratio:rate5m
        exp_samples: [{labels: 'level:chestore_hit_ratio:rate5m{level="1"}', value: 0.75}]
