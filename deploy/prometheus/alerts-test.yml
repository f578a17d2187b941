# promtool test rules alerts-test.yml
# Each case has a dispatcher that must raise the alert, beside others that come close and must not.
rule_files: [alerts.yml]
evaluation_interval: 30s

tests:
  - name: a dispatcher stays down, another restarts, and a load generator ends
    interval: 1m
    input_series:
      - {series: 'up{instance="gone", role="dispatcher"}', values: 1 0x5}
      - {series: 'up{instance="restarted", role="dispatcher"}', values: 1 0 1x4}
      - {series: 'up{instance="done", role="loadgen"}', values: 1 0x5}
    alert_rule_test:
      - {eval_time: 90s, alertname: HedgerowDispatcherDown}
      - eval_time: 2m
        alertname: HedgerowDispatcherDown
        exp_alerts:
          - exp_labels: {instance: gone, role: dispatcher, severity: critical}
            exp_annotations: {summary: Dispatcher gone does not answer}

  - name: the last dispatcher leaves service discovery
    interval: 1m
    input_series:
      - {series: 'hedgerow_jobs_open{instance="a"}', values: 0 0 0 stale}
    alert_rule_test:
      - {eval_time: 2m, alertname: HedgerowDispatcherDown}
      - eval_time: 4m
        alertname: HedgerowDispatcherDown
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: No dispatcher is found}

  - name: workers are down
    interval: 1m
    input_series:
      - {series: 'hedgerow_jobs_open{instance="some"}', values: 0x5}
      - {series: 'hedgerow_worker_ready{instance="some", worker="1"}', values: 1x5}
      - {series: 'hedgerow_worker_ready{instance="some", worker="2"}', values: 1 0x4}
      - {series: 'hedgerow_worker_ready{instance="some", worker="3"}', values: 1 0x4}
      - {series: 'hedgerow_jobs_open{instance="all"}', values: 0x5}
      - {series: 'hedgerow_worker_ready{instance="all", worker="1"}', values: 1 1 0x3}
      - {series: 'hedgerow_jobs_open{instance="restarted"}', values: 0x5}
      - {series: 'hedgerow_worker_ready{instance="restarted", worker="1"}', values: 1 0 1x3}
      - {series: 'hedgerow_jobs_open{instance="none"}', values: 0x5}
    alert_rule_test:
      - {eval_time: 2m, alertname: HedgerowWorkersDown}
      - eval_time: 3m
        alertname: HedgerowWorkersDown
        exp_alerts:
          - exp_labels: {instance: some, severity: warning}
            exp_annotations: {summary: 'Workers that take no copies from some: 2'}
      - eval_time: 3m
        alertname: HedgerowNoWorkers
        exp_alerts:
          - exp_labels: {instance: all, severity: critical}
            exp_annotations: {summary: No worker takes copies from all}
          - exp_labels: {instance: none, severity: critical}
            exp_annotations: {summary: No worker takes copies from none}

  - name: jobs are refused
    interval: 1m
    input_series:
      - {series: 'hedgerow_jobs_total{instance="many", outcome="completed"}', values: 0+950x6}
      - {series: 'hedgerow_jobs_total{instance="many", outcome="rejected"}', values: 0+50x6}
      - {series: 'hedgerow_jobs_total{instance="few", outcome="completed"}', values: 0+995x6}
      - {series: 'hedgerow_jobs_total{instance="few", outcome="rejected"}', values: 0+5x6}
      - {series: 'hedgerow_jobs_total{instance="burst", outcome="completed"}', values: 0+1000x6}
      - {series: 'hedgerow_jobs_total{instance="burst", outcome="rejected"}', values: 0 0 0 500x3}
      - {series: 'hedgerow_jobs_total{instance="idle", outcome="rejected"}', values: 0x6}
    alert_rule_test:
      - {eval_time: 3m, alertname: HedgerowJobsRefused}
      - eval_time: 6m
        alertname: HedgerowJobsRefused
        exp_alerts:
          - exp_labels: {instance: many, severity: critical}
            exp_annotations: {summary: many refuses 5% of its jobs}

  - name: requests get no good answer
    interval: 1m
    input_series:
      - {series: 'hedgerow_requests_total{instance="many"}', values: 0+1000x6}
      - {series: 'hedgerow_request_errors_total{instance="many", reason="given_up"}', values: 0+8x6}
      - {series: 'hedgerow_request_errors_total{instance="many", reason="unauthorized"}', values: 0+8x6}
      - {series: 'hedgerow_requests_total{instance="few"}', values: 0+1000x6}
      - {series: 'hedgerow_request_errors_total{instance="few", reason="given_up"}', values: 0+8x6}
      - {series: 'hedgerow_requests_total{instance="idle"}', values: 0x6}
      - {series: 'hedgerow_request_errors_total{instance="idle", reason="given_up"}', values: 0x6}
      # A small pool fails beside a large one, and a few requests match no route.
      - {series: 'hedgerow_requests_total{instance="pools", pool="large"}', values: 0+10000x6}
      - {series: 'hedgerow_requests_total{instance="pools", pool="small"}', values: 0+10x6}
      - {series: 'hedgerow_request_errors_total{instance="pools", pool="small", reason="given_up"}', values: 0+10x6}
      - {series: 'hedgerow_requests_total{instance="pools"}', values: 0+5x6}
      - {series: 'hedgerow_request_errors_total{instance="pools", reason="invalid"}', values: 0+5x6}
      - {series: 'hedgerow_requests_total{instance="unrouted", pool="large"}', values: 0+100x6}
      - {series: 'hedgerow_requests_total{instance="unrouted"}', values: 0+100x6}
      - {series: 'hedgerow_request_errors_total{instance="unrouted", reason="invalid"}', values: 0+100x6}
    alert_rule_test:
      - {eval_time: 3m, alertname: HedgerowRequestErrors}
      - eval_time: 6m
        alertname: HedgerowRequestErrors
        exp_alerts:
          - exp_labels: {instance: many, severity: critical}
            exp_annotations: {summary: 1.6% of the requests to many get no good answer}
          - exp_labels: {instance: pools, pool: small, severity: critical}
            exp_annotations: {summary: 100% of the requests to pool small of pools get no good answer}
          - exp_labels: {instance: unrouted, severity: critical}
            exp_annotations: {summary: 50% of the requests to unrouted get no good answer}

  - name: the budget is exhausted
    interval: 1m
    input_series:
      - {series: 'hedgerow_jobs_launched_total{instance="spent"}', values: 0+1000x20}
      - {series: 'hedgerow_extra_copies_total{instance="spent"}', values: 0+99x20}
      - {series: 'hedgerow_budget_share{instance="spent"}', values: 0.1x20}
      - {series: 'hedgerow_jobs_launched_total{instance="within"}', values: 0+1000x20}
      - {series: 'hedgerow_extra_copies_total{instance="within"}', values: 0+90x20}
      - {series: 'hedgerow_budget_share{instance="within"}', values: 0.1x20}
      - {series: 'hedgerow_jobs_launched_total{instance="unlimited"}', values: 0+1000x20}
      - {series: 'hedgerow_extra_copies_total{instance="unlimited"}', values: 0+1000x20}
      - {series: 'hedgerow_budget_share{instance="unlimited"}', values: Inf+0x20}
      - {series: 'hedgerow_jobs_launched_total{instance="off"}', values: 0+1000x20}
      - {series: 'hedgerow_extra_copies_total{instance="off"}', values: 0x20}
      - {series: 'hedgerow_budget_share{instance="off"}', values: 0x20}
    alert_rule_test:
      - {eval_time: 15m, alertname: HedgerowBudgetExhausted}
      - eval_time: 20m
        alertname: HedgerowBudgetExhausted
        exp_alerts:
          - exp_labels: {instance: spent, severity: info}
            exp_annotations: {summary: 'spent spends its whole budget, on extra copies for 9.9% of its jobs'}

  - name: ten ready slots, which give 600 s of slot time a minute, are near capacity
    interval: 1m
    input_series:
      # The slots of the worker that is down do not count.
      - {series: 'hedgerow_worker_share_slots{instance="needed", worker="1"}', values: 10x20}
      - {series: 'hedgerow_worker_ready{instance="needed", worker="1"}', values: 1x20}
      - {series: 'hedgerow_worker_share_slots{instance="needed", worker="2"}', values: 10x20}
      - {series: 'hedgerow_worker_ready{instance="needed", worker="2"}', values: 0x20}
      - {series: 'hedgerow_cost_seconds_total{instance="needed", worker="1"}', values: 0+540x20}
      - {series: 'hedgerow_loser_cost_seconds_total{instance="needed"}', values: 0+10x20}

      - {series: 'hedgerow_worker_share_slots{instance="queueing", worker="1"}', values: 10x20}
      - {series: 'hedgerow_worker_ready{instance="queueing", worker="1"}', values: 1x20}
      - {series: 'hedgerow_cost_seconds_total{instance="queueing", worker="1"}', values: 0+570x20}
      - {series: 'hedgerow_loser_cost_seconds_total{instance="queueing"}', values: 0+280x20}
      - {series: 'hedgerow_jobs_waiting{instance="queueing"}', values: 0x20}
      - {series: 'hedgerow_worker_reported_queued{instance="queueing", worker="1"}', values: 25x20}

      - {series: 'hedgerow_worker_share_slots{instance="spare", worker="1"}', values: 10x20}
      - {series: 'hedgerow_worker_ready{instance="spare", worker="1"}', values: 1x20}
      - {series: 'hedgerow_cost_seconds_total{instance="spare", worker="1"}', values: 0+570x20}
      - {series: 'hedgerow_loser_cost_seconds_total{instance="spare"}', values: 0+280x20}
      - {series: 'hedgerow_jobs_waiting{instance="spare"}', values: 1x20}
      - {series: 'hedgerow_worker_reported_queued{instance="spare", worker="1"}', values: 0x20}

      - {series: 'hedgerow_worker_share_slots{instance="roomy", worker="1"}', values: 10x20}
      - {series: 'hedgerow_worker_ready{instance="roomy", worker="1"}', values: 1x20}
      - {series: 'hedgerow_cost_seconds_total{instance="roomy", worker="1"}', values: 0+480x20}
      - {series: 'hedgerow_loser_cost_seconds_total{instance="roomy"}', values: 0x20}
    alert_rule_test:
      - {eval_time: 10m, alertname: HedgerowNearCapacity}
      - eval_time: 20m
        alertname: HedgerowNearCapacity
        exp_alerts:
          - exp_labels: {instance: needed, severity: warning}
            exp_annotations: {summary: needed keeps 90% of its slots busy}
          - exp_labels: {instance: queueing, severity: warning}
            exp_annotations: {summary: queueing keeps 95% of its slots busy}

  - name: a small pool is in trouble beside a large one that is well
    interval: 1m
    input_series:
      - {series: 'hedgerow_jobs_open{instance="a", pool="large"}', values: 0x6}
      - {series: 'hedgerow_worker_ready{instance="a", pool="large", worker="1"}', values: 1x6}
      - {series: 'hedgerow_jobs_total{instance="a", pool="large", outcome="completed"}', values: 0+100000x6}
      - {series: 'hedgerow_jobs_total{instance="a", pool="large", outcome="rejected"}', values: 0x6}
      - {series: 'hedgerow_jobs_open{instance="a", pool="small"}', values: 0x6}
      - {series: 'hedgerow_worker_ready{instance="a", pool="small", worker="1"}', values: 0x6}
      - {series: 'hedgerow_jobs_total{instance="a", pool="small", outcome="rejected"}', values: 0+50x6}
    alert_rule_test:
      - eval_time: 6m
        alertname: HedgerowNoWorkers
        exp_alerts:
          - exp_labels: {instance: a, pool: small, severity: critical}
            exp_annotations: {summary: No worker takes copies from pool small of a}
      - eval_time: 6m
        alertname: HedgerowWorkersDown
        exp_alerts:
          - exp_labels: {instance: a, pool: small, severity: warning}
            exp_annotations: {summary: 'Workers that take no copies from pool small of a: 1'}
      - eval_time: 6m
        alertname: HedgerowJobsRefused
        exp_alerts:
          - exp_labels: {instance: a, pool: small, severity: critical}
            exp_annotations: {summary: pool small of a refuses 100% of its jobs}
