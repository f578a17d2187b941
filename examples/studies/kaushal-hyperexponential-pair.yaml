# Joshi and Kaushal, Fig. 4, right.
name: Two unequal workers, one hyperexponential
let: {p: 10%}
workers:
  - service: 5ms + exp(10ms)
  - service: mix(${100% - p} exp(20ms), $p exp(100ms))
load: {rate: saturated, jobs: 200000}
sweep:
  policy.type: [norep, fullrep]
  let.p: [0%, 10%, 20%, 40%, 60%, 80%, 100%]
