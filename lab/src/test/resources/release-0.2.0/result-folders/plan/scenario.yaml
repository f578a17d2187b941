workers:
  - count: 2
    service: 'samples(times.csv)'
cancel: {reaches: running}
policy: {type: auto}
load: {rate: 20, duration: 20s}  # simulate --set load.jobs=2000 repeats the plan's run
