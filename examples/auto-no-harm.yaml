# Cases in which copies gain little or nothing, each on eight cores. Made for `simulate`.
name: Does auto do harm?
let: {service: exp(10ms), size: const(1), workers: 8, slots: 1}
workers:
  - {count: $workers, slots: $slots, cores: "${8 / workers}", service: $service}
job_size: $size
load: {rate: 400, jobs: 200000}
sweep:
  let.service, let.size, cancel.reaches, let.workers, let.slots:
    - [exp(10ms), const(1), queued, 8, 1]   # losers run on
    - [const(10ms), exp(1), running, 8, 1]  # identical copies
    - [const(10ms), const(1), running, 8, 1]
    - [const(10ms), const(1), running, 2, 64]  # 64 slots on 4 cores
    - [exp(10ms), const(1), queued, 2, 64]
  load.rate: [160, 400, 640, 760, saturated]
  policy.type: [norep, auto]
