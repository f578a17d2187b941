# A steady worker beside one that stalls. Apart they carry 84.5 jobs/s; copying only the stalls carries up to 121.8.
# The threshold is just under the quick service time, so that live timers do not decide which comes first.
name: Replication that raises capacity
workers:
  - service: const(20ms)
  - service: mix(90% const(10ms), 10% const(200ms))
load:
  rate: saturated
  jobs: 3000
  warmup: 100
sweep:
  policy:
    - {type: norep}
    - {type: adarep, after: {"2>1": 9ms}}
