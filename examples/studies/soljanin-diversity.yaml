# Joshi, Soljanin and Wornell, Figs. 18 and 19. A job's fixed work is split over k answers. Their unit of time is 10 ms here.
name: Diversity against parallelism
let: {work: 10ms, k: 1}
workers: [{count: 10, service: "${work / k} + exp(10ms)"}]
policy: {type: fork, copies: 10, need: $k}
load: {rate: 50, jobs: 20000}
sweep:
  let.work: [5ms, 10ms, 15ms]
  let.k: [1, 2, 3, 4, 5, 6, 8, 10]
