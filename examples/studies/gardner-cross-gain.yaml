# Gardner, Hyytiä and Righter, Fig. 6. For Fig. 15: --set discipline=fifo. Jobs in neither A nor B are redundant.
name: One class's redundancy raises the gain of the other's
let: {share_of_A: 0%, share_of_B: 0%}
workers: [{count: 2, service: exp(10ms)}]
classes:
  - {name: B, share: $share_of_B, workers: [2]}
  - {name: A, share: $share_of_A, workers: [1]}
  - {name: R, share: "${100% - share_of_A - share_of_B}", workers: [1, 2]}
discipline: least-redundant-first
policy: {type: fork}
load: {rate: 160, jobs: 200000}
sweep:
  let.share_of_B: [10%, 30%, 50%]
  let.share_of_A: [0%, 10%, 20%, 30%, 40%, 50%]
