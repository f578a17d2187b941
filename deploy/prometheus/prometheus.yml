# Scrapes the admin ports of dispatchers, workers and load generators. See docs/guides/dashboard.md.
global:
  scrape_interval: 5s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: hedgerow
    # Hosts of your own.
    file_sd_configs:
      - files: [targets.yml]
    # The services of deploy/compose.yaml, each with all its replicas. Remove this where there are no such names.
    dns_sd_configs:
      - names: [dispatcher, worker, loadgen]
        type: A
        port: 9100
        refresh_interval: 10s
    relabel_configs:
      - source_labels: [__meta_dns_name]
        regex: (.+)
        target_label: role
