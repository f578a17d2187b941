# Gardner, Hyytiä and Righter, Figs. 10(a) and 11. The mix has a squared coefficient of variation of 10.
name: The W model with Erlang and hyperexponential arrivals
let: {share_of_B: 10%, share_of_R: 40%}
workers: [{count: 2, service: exp(10ms)}]
classes:
  - {name: B, share: $share_of_B, workers: [2]}
  - {name: A, share: "${100% - share_of_B - share_of_R}", workers: [1]}
  - {name: R, share: $share_of_R, workers: [1, 2]}
discipline: least-redundant-first
policy: {type: fork}
load: {rate: 160, jobs: 200000}
sweep:
  load.arrivals: ["erlang(2, 1)", poisson, "mix(95.23% exp(0.525), 4.77% exp(10.48))"]
  let.share_of_R: [40%, 50%, 60%, 75%, 90%]
