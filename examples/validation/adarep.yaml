name: AdaRep with a cancel delay, at 70% of capacity
let: {t: 10ms}
workers:
  - count: 4
    service: mix(90% exp(${0.5 * t}), 10% exp(${5.5 * t}))
cancel: {delay: "${0.1 * t}", paid_by: all}
policy: {type: adarep, after: ["${1.5 * t}"]}
load: {rate: "${70% * 5.5 / t}", duration: 20s} # saturated, it carries 5.5 jobs in each t
