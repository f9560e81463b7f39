# Scrape each server itself: the proxy does not pass /metrics on. alerts.yml needs these two job names.
global:
  scrape_interval: 15s
  evaluation_interval: 15s
rule_files: [alerts.yml]
scrape_configs:
  - job_name: kinemesh
    static_configs:
      - targets: [127.0.0.1:8080]
  - job_name: kinemesh-proxy
    static_configs:
      - targets: [127.0.0.1:8404]
