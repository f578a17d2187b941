name: The W model with preemption, at 70% of capacity
let: {t: 10ms}
workers: [{count: 2, service: exp($t)}]
classes:
  - {name: A, share: 25%, workers: [1]}
  - {name: B, share: 25%, workers: [2]}
  - {name: R, share: 50%, workers: [1, 2]}
discipline: least-redundant-first
policy: {type: fork}
load: {rate: "${70% * 2 / t}", duration: 20s}
