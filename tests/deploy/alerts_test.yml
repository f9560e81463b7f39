rule_files: [../../deploy/prometheus/alerts.yml]
evaluation_interval: 1m
tests:
  - name: a restart is no alarm, one lost server is a warning, and all of them are critical
    interval: 1m
    input_series:
      - {series: 'up{job="kinemesh", instance="a"}', values: 1 0 0 1 1 0x20}
      - {series: 'up{job="kinemesh", instance="b"}', values: 1x10 0x10}
      - {series: 'up{job="other", instance="c"}', values: 0x20}
    alert_rule_test:
      - {alertname: KinemeshTargetIsDown, eval_time: 2m, exp_alerts: []}
      - alertname: KinemeshTargetIsDown
        eval_time: 9m
        exp_alerts:
          - exp_labels: {severity: warning, job: kinemesh, instance: a}
            exp_annotations:
              summary: a does not answer.
      - {alertname: KinemeshHasNoServer, eval_time: 10m, exp_alerts: []}
      - alertname: KinemeshHasNoServer
        eval_time: 13m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: No server answers Prometheus.

  - name: three restarts are a loop, and one is not
    interval: 1m
    input_series:
      - {series: 'process_cpu_seconds_total{job="kinemesh", instance="a"}', values: 9 1 9 1 9 1}
      - {series: 'process_cpu_seconds_total{job="kinemesh", instance="b"}', values: 9 1+1x4}
    alert_rule_test:
      - alertname: KinemeshKeepsRestarting
        eval_time: 5m
        exp_alerts:
          - exp_labels: {severity: warning, job: kinemesh, instance: a}
            exp_annotations:
              summary: a has restarted 3 times in 15 minutes. Read its log.

  - name: load counts over all servers
    interval: 1m
    input_series:
      - {series: 'kinemesh_load{instance="a"}', values: 0.8x40}
      - {series: 'kinemesh_load{instance="b"}', values: 0.2x19 0.7x20}
    alert_rule_test:
      - {alertname: KinemeshIsNearlyFull, eval_time: 19m, exp_alerts: []}
      - {alertname: KinemeshIsNearlyFull, eval_time: 25m, exp_alerts: []}
      - alertname: KinemeshIsNearlyFull
        eval_time: 31m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: The servers are 75% full. Add some.

  - name: sessions can run out before the cores do
    interval: 1m
    input_series:
      - {series: 'kinemesh_load', values: 0.1x40}
      - {series: 'kinemesh_sessions', values: 700x19 900x20}
      - {series: 'kinemesh_sessions_limit', values: 1000x40}
    alert_rule_test:
      - {alertname: KinemeshIsNearlyFull, eval_time: 19m, exp_alerts: []}
      - alertname: KinemeshIsNearlyFull
        eval_time: 31m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: The servers are 90% full. Add some.

  - name: refusals count if they go on, and moves do not
    interval: 1m
    input_series:
      - {series: 'kinemesh_closes_total{instance="a", code="1013"}', values: 0+5x10}
      - {series: 'kinemesh_closes_total{instance="b", code="1013"}', values: 0x5 50x4}
      - {series: 'kinemesh_closes_total{instance="b", code="1012"}', values: 0+5x10}
    alert_rule_test:
      - alertname: KinemeshRefusesSessions
        eval_time: 7m
        exp_alerts:
          - exp_labels: {severity: critical, instance: a, code: "1013"}
            exp_annotations:
              summary: a is full, and turns players away, perhaps from a room that it holds.

  - name: late ticks are the server's fault, and slow clients are not
    interval: 1m
    input_series:
      - {series: 'kinemesh_ticks_total{instance="a", result="sent"}', values: 0+950x10}
      - {series: 'kinemesh_ticks_total{instance="a", result="late"}', values: 0+50x10}
      - {series: 'kinemesh_ticks_total{instance="b", result="no_credit"}', values: 0+995x10}
      - {series: 'kinemesh_ticks_total{instance="b", result="late"}', values: 0+5x10}
    alert_rule_test:
      - alertname: KinemeshTicksAreLate
        eval_time: 10m
        exp_alerts:
          - exp_labels: {severity: critical, instance: a}
            exp_annotations:
              summary: a skips 5% of its ticks. Lower --max-load.

  - name: descriptors alarm at once, and foreign origins never
    interval: 1m
    input_series:
      - {series: 'kinemesh_turned_away_total{instance="a", reason="descriptors"}', values: 0 0 1x10}
      - {series: 'kinemesh_turned_away_total{instance="a", reason="origin"}', values: 0+9x12}
    alert_rule_test:
      - alertname: KinemeshIsOutOfDescriptors
        eval_time: 2m
        exp_alerts:
          - exp_labels: {severity: critical, instance: a, reason: descriptors}
            exp_annotations:
              summary: a is out of file descriptors. Raise its limit on open files.
      - {alertname: KinemeshIsOutOfDescriptors, eval_time: 10m, exp_alerts: []}

  - name: fresh starts must be both many and a large share
    interval: 1m
    input_series:
      - {series: 'kinemesh_resumes_total{instance="a", result="fresh_start"}', values: 0+10x10}
      - {series: 'kinemesh_resumes_total{instance="a", result="resumed"}', values: 0+10x10}
      - {series: 'kinemesh_resumes_total{instance="b", result="fresh_start"}', values: 0+10x10}
      - {series: 'kinemesh_resumes_total{instance="b", result="resumed"}', values: 0+100x10}
      - {series: 'kinemesh_resumes_total{instance="c", result="fresh_start"}', values: 0+1x10}
      - {series: 'kinemesh_resumes_total{instance="c", result="resumed"}', values: 0x10}
    alert_rule_test:
      - alertname: KinemeshCannotResume
        eval_time: 10m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations:
              summary: a refuses many snapshots. Compare its key, clock and characters with the others'.

  - name: only a failed reload is told
    interval: 1m
    input_series:
      - {series: 'kinemesh_reloads_total{instance="a", result="failed"}', values: 0x4 1x5}
      - {series: 'kinemesh_reloads_total{instance="a", result="done"}', values: 0 1x9}
    alert_rule_test:
      - {alertname: KinemeshReloadFailed, eval_time: 4m, exp_alerts: []}
      - alertname: KinemeshReloadFailed
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a, result: failed}
            exp_annotations:
              summary: a has kept its old files. Mend the new ones, or it will not start again.

  - name: a proxy needs one server for new sessions
    interval: 1m
    input_series:
      - {series: 'haproxy_backend_active_servers{job="kinemesh-proxy", instance="p", proxy="sessions"}', values: 3 1 1 1 0x5}
      - {series: 'haproxy_backend_active_servers{job="kinemesh-proxy", instance="p", proxy="rooms"}', values: 3 1 1 1 0x5}
    alert_rule_test:
      - {alertname: KinemeshProxyHasNoServer, eval_time: 3m, exp_alerts: []}
      - alertname: KinemeshProxyHasNoServer
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: critical, job: kinemesh-proxy, instance: p, proxy: sessions}
            exp_annotations:
              summary: p finds every server full or down.

  - name: a proxy runs out of connections or of time
    interval: 1m
    input_series:
      - {series: 'haproxy_process_current_connections{job="kinemesh-proxy", instance="p"}', values: 900x12}
      - {series: 'haproxy_process_max_connections{job="kinemesh-proxy", instance="p"}', values: 1000x12}
      - {series: 'haproxy_process_idle_time_percent{job="kinemesh-proxy", instance="p"}', values: 50x12}
      - {series: 'haproxy_process_current_connections{job="kinemesh-proxy", instance="q"}', values: 100x12}
      - {series: 'haproxy_process_max_connections{job="kinemesh-proxy", instance="q"}', values: 1000x12}
      - {series: 'haproxy_process_idle_time_percent{job="kinemesh-proxy", instance="q"}', values: 15x12}
      - {series: 'haproxy_process_current_connections{job="kinemesh-proxy", instance="r"}', values: 700x12}
      - {series: 'haproxy_process_max_connections{job="kinemesh-proxy", instance="r"}', values: 1000x12}
      - {series: 'haproxy_process_idle_time_percent{job="kinemesh-proxy", instance="r"}', values: 30x12}
    alert_rule_test:
      - alertname: KinemeshProxyIsNearlyFull
        eval_time: 11m
        exp_alerts:
          - exp_labels: {severity: warning, job: kinemesh-proxy, instance: p}
            exp_annotations:
              summary: p uses 90% of its connections or its time.
          - exp_labels: {severity: warning, job: kinemesh-proxy, instance: q}
            exp_annotations:
              summary: q uses 85% of its connections or its time.
