# Gardner, Hyytiä and Righter, Figs. 10(b) and 12. The mix has a squared coefficient of variation of 10.
name: The W model with Erlang and hyperexponential service
let: {share_of_B: 10%, share_of_R: 40%}
workers: [{count: 2}]
classes:
  - {name: B, share: $share_of_B, workers: [2]}
  - {name: A, share: "${100% - share_of_B - share_of_R}", workers: [1]}
  - {name: R, share: $share_of_R, workers: [1, 2]}
discipline: least-redundant-first
policy: {type: fork}
load: {rate: 160, jobs: 200000}
sweep:
  workers.service: ["erlang(2, 10ms)", exp(10ms), "mix(95.23% exp(5.25ms), 4.77% exp(104.8ms))"]
  let.share_of_R: [40%, 50%, 60%, 75%, 90%]
