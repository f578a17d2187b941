# Gardner, Hyytiä and Righter, Fig. 7. Worker 2 is twice as fast as worker 1.
name: The W model on unequal workers
let: {share_of_A: 0%, share_of_B: 0%}
workers: [{service: exp(10ms)}, {service: exp(5ms)}]
classes:
  - {name: B, share: $share_of_B, workers: [2]}
  - {name: A, share: $share_of_A, workers: [1]}
  - {name: R, share: "${100% - share_of_A - share_of_B}", workers: [1, 2]}
discipline: least-redundant-first
policy: {type: fork}
load: {rate: 240, jobs: 200000}
sweep:
  let.share_of_B: [10%, 30%, 60%]
  let.share_of_A: [0%, 10%, 20%, 30%, 35%]
