# "critical" means that players are being turned away or see it. "warning" can wait for the morning.
groups:
  - name: kinemesh
    rules:
      - alert: KinemeshHasNoServer
        expr: absent(up{job="kinemesh"} == 1)
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: No server answers Prometheus.

      - alert: KinemeshTargetIsDown
        expr: up{job=~"kinemesh|kinemesh-proxy"} == 0
        for: 3m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} does not answer."

      - alert: KinemeshKeepsRestarting
        expr: resets(process_cpu_seconds_total{job="kinemesh"}[15m]) >= 3
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has restarted {{ $value }} times in 15 minutes. Read its log."

      - alert: KinemeshIsNearlyFull
        expr: avg(kinemesh_load) > 0.7 or sum(kinemesh_sessions) / sum(kinemesh_sessions_limit) > 0.8
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: The servers are {{ $value | humanizePercentage }} full. Add some.

      - alert: KinemeshRefusesSessions
        expr: rate(kinemesh_closes_total{code="1013"}[2m]) > 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} is full, and turns players away, perhaps from a room that it holds."

      - alert: KinemeshTicksAreLate
        expr: >
          sum without (result) (rate(kinemesh_ticks_total{result="late"}[2m]))
          / sum without (result) (rate(kinemesh_ticks_total[2m])) > 0.01
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} skips {{ $value | humanizePercentage }} of its ticks. Lower --max-load."

      - alert: KinemeshIsOutOfDescriptors
        expr: increase(kinemesh_turned_away_total{reason="descriptors"}[5m]) > 0
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} is out of file descriptors. Raise its limit on open files."

      # A few fresh starts are normal: a laptop that has slept brings an expired snapshot.
      - alert: KinemeshCannotResume
        expr: >
          sum without (result) (increase(kinemesh_resumes_total{result="fresh_start"}[10m])) >= 20
          and sum without (result) (increase(kinemesh_resumes_total{result="fresh_start"}[10m]))
          > 0.25 * sum without (result) (increase(kinemesh_resumes_total[10m]))
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} refuses many snapshots. Compare its key, clock and characters with the others'."

      - alert: KinemeshReloadFailed
        expr: increase(kinemesh_reloads_total{result="failed"}[15m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has kept its old files. Mend the new ones, or it will not start again."

      - alert: KinemeshProxyHasNoServer
        expr: haproxy_backend_active_servers{job="kinemesh-proxy", proxy="sessions"} == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} finds every server full or down."

      - alert: KinemeshProxyIsNearlyFull
        expr: >
          haproxy_process_current_connections{job="kinemesh-proxy"} / haproxy_process_max_connections > 0.8
          or 1 - haproxy_process_idle_time_percent{job="kinemesh-proxy"} / 100 > 0.8
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} uses {{ $value | humanizePercentage }} of its connections or its time."
