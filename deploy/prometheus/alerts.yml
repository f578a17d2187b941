# Each alert is about one dispatcher, since each has its own view of the workers, its own queue and its own budget.
# Where it has pools, so has each of those, and the rules keep the pool label.
# After a change: promtool test rules alerts-test.yml
groups:
  - name: hedgerow
    rules:
      - record: instance:hedgerow_ready_slots:sum
        expr: sum without (worker) (hedgerow_worker_share_slots * hedgerow_worker_ready)

      - record: instance:hedgerow_cost_seconds:rate5m
        expr: sum without (worker) (rate(hedgerow_cost_seconds_total[5m]))

      - alert: HedgerowDispatcherDown
        # One that is found by its name leaves no target behind when it goes.
        expr: up{role="dispatcher"} == 0 or (absent(hedgerow_jobs_open) unless on () up{role="dispatcher"})
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: '{{ with $labels.instance }}Dispatcher {{ . }} does not answer{{ else }}No dispatcher is found{{ end }}'

      - alert: HedgerowWorkersDown
        expr: count without (worker) (hedgerow_worker_ready == 0)
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: 'Workers that take no copies from {{ with $labels.pool }}pool {{ . }} of {{ end }}{{ $labels.instance }}: {{ $value }}'

      - alert: HedgerowNoWorkers
        # From a meter that is there even when the dispatcher has no worker at all.
        expr: hedgerow_jobs_open unless ignoring (worker) hedgerow_worker_ready == 1
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: 'No worker takes copies from {{ with $labels.pool }}pool {{ . }} of {{ end }}{{ $labels.instance }}'

      - alert: HedgerowJobsRefused
        expr: |
          sum without (outcome) (rate(hedgerow_jobs_total{outcome="rejected"}[2m]))
            / sum without (outcome) (rate(hedgerow_jobs_total[2m])) > 0.01
        for: 3m
        labels: {severity: critical}
        annotations:
          summary: '{{ with $labels.pool }}pool {{ . }} of {{ end }}{{ $labels.instance }} refuses {{ $value | humanizePercentage }} of its jobs'

      - alert: HedgerowRequestErrors
        # Requests that have no pool are all errors, so they are held against the requests of the whole dispatcher.
        expr: |
          sum without (reason) (rate(hedgerow_request_errors_total{pool!=""}[2m]))
            / rate(hedgerow_requests_total[2m]) > 0.01
          or
          sum without (reason) (rate(hedgerow_request_errors_total{pool=""}[2m]))
            / sum without (pool) (rate(hedgerow_requests_total[2m])) > 0.01
        for: 3m
        labels: {severity: critical}
        annotations:
          summary: '{{ $value | humanizePercentage }} of the requests to {{ with $labels.pool }}pool {{ . }} of {{ end }}{{ $labels.instance }} get no good answer'

      - alert: HedgerowBudgetExhausted
        # Never true without a budget (+Inf), or with one of zero.
        expr: |
          rate(hedgerow_extra_copies_total[5m]) / rate(hedgerow_jobs_launched_total[5m])
            > 0.95 * (hedgerow_budget_share > 0)
        for: 15m
        labels: {severity: info}
        annotations:
          summary: '{{ with $labels.pool }}pool {{ . }} of {{ end }}{{ $labels.instance }} spends its whole budget, on extra copies for {{ $value | humanizePercentage }} of its jobs'

      - alert: HedgerowNearCapacity
        # Busy slots alone prove nothing, because auto fills idle ones with copies that give way to new jobs.
        # So either the slots are busy without the losers, or work queues for them too.
        expr: |
          instance:hedgerow_cost_seconds:rate5m / (instance:hedgerow_ready_slots:sum > 0) > 0.85
          and (
            instance:hedgerow_cost_seconds:rate5m - rate(hedgerow_loser_cost_seconds_total[5m])
              > 0.85 * instance:hedgerow_ready_slots:sum
            or
            avg_over_time(hedgerow_jobs_waiting[5m]) + sum without (worker) (avg_over_time(hedgerow_worker_reported_queued[5m]))
              > instance:hedgerow_ready_slots:sum
          )
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: '{{ with $labels.pool }}pool {{ . }} of {{ end }}{{ $labels.instance }} keeps {{ $value | humanizePercentage }} of its slots busy'
