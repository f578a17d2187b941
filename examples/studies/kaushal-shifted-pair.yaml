# Joshi and Kaushal, Fig. 8.
name: Two unequal workers, one with a start-up time
let: {c: 0ms}
workers:
  - service: exp(10ms)
  - service: $c + exp(10ms)
load: {rate: saturated, jobs: 100000}
sweep:
  policy:
    - {type: norep}
    - {type: fullrep}
    - {type: maxrate}
    - {type: adarep, after: {"2>1": $c}}
  let.c: [0ms, 2.5ms, 5ms, 10ms, 20ms]
