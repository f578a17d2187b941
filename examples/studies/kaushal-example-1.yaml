# Joshi and Kaushal, Figs. 7 and 11. The threshold is just under their 10 ms, so that live timers do not decide a tie.
name: A steady worker beside one that stalls
let: {p: 10%}
workers:
  - service: const(20ms)
  - service: mix(${100% - p} const(10ms), $p const(200ms))
load: {rate: saturated, jobs: 100000}
sweep:
  policy:
    - {type: norep}
    - {type: fullrep}
    - {type: maxrate}
    - {type: adarep, after: {"2>1": 9ms}}
    - {type: optimal}
  let.p: [2%, 5%, 10%, 20%, 30%, 40%, 50%]
