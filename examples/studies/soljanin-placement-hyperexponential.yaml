# Joshi, Soljanin and Wornell, Fig. 15. Their unit of time is 2 ms here.
name: Groups against random placement, with a log-convex tail
workers: [{count: 6, service: "mix(10% exp(1ms), 90% exp(10ms))"}]
policy: {type: fork, copies: 3}
load: {jobs: 200000}
sweep:
  policy.placement: [groups, random]
  load.rate: [50, 250, 450, 600, 680, 735]
