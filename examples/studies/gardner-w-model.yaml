# Gardner, Hyytiä and Righter, Figs. 8(a), 14(a) and 16. Jobs move from class A, on one worker, to class R, on both.
name: The W model against the redundant share
let: {share_of_B: 10%, share_of_R: 40%}
workers: [{count: 2, service: exp(10ms)}]
classes:
  - {name: B, share: $share_of_B, workers: [2]}
  - {name: A, share: "${100% - share_of_B - share_of_R}", workers: [1]}
  - {name: R, share: $share_of_R, workers: [1, 2]}
policy: {type: fork}
load: {rate: 160, jobs: 200000}
sweep:
  discipline: [fifo, least-redundant-first, primaries-first]
  let.share_of_R: [40%, 50%, 60%, 70%, 80%, 90%]
