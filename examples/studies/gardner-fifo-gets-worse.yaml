# Gardner, Hyytiä and Righter, Figs. 8(b) and 14(b). Class B alone keeps its worker 96% busy.
name: Where redundancy makes fifo worse
let: {share_of_B: 60%, share_of_R: 0%}
workers: [{count: 2, service: exp(10ms)}]
classes:
  - {name: B, share: $share_of_B, workers: [2]}
  - {name: A, share: "${100% - share_of_B - share_of_R}", workers: [1]}
  - {name: R, share: $share_of_R, workers: [1, 2]}
policy: {type: fork}
load: {rate: 160, jobs: 400000}
sweep:
  discipline: [fifo, least-redundant-first, primaries-first]
  let.share_of_R: [0%, 10%, 20%, 40%]
