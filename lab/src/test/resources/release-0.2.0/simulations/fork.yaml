seed: 11
workers: [{count: 6, service: "mix(90% 2ms + exp(4ms), 10% lognormal(30ms, 0.8))"}]
load: {rate: 150, jobs: 1500}
sweep:
  policy:
    - {type: fork, copies: 1}
    - {type: fork, copies: 2, placement: random}
    - {type: fork, copies: 2, placement: groups}
    - {type: fork, copies: 2, placement: round-robin}
    - {type: fork, copies: 2, placement: shortest-queue}
    - {type: fork, copies: 2, placement: power-of-two}
    - {type: fork, copies: 3, keep: 1}
    - {type: fork, copies: 4, keep: 3, need: 2}
    - {type: fork, delays: [8ms]}
    - {type: fork, delays: [5ms, 20ms], placement: shortest-queue}
    - {type: fork, delays: [p90]}
    - {type: fork, delays: [p80, p95], placement: power-of-two}
    - {type: fork, delays: [p80], budget: 10%}
    - {type: fork, copies: 3, budget: 50%}
    - {type: fork, copies: 2, rollout: 30%}
