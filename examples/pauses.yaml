# Three servers that each stop for 100 to 300 ms about every three seconds, as a full garbage collection makes them.
# Steering around a paused server cannot help the jobs that are already on it, and a hedge can. See docs/reference/scenarios.md.
name: Servers that pause
workers:
  - count: 3
    service: lognormal(8ms, 0.4)
    slots: 64
    cores: 2
    sharing: equal
    spells:
      - {gap: exp(3s), length: "uniform(100ms, 300ms)", speed: 0%}
load: {rate: 200, jobs: 100000}
sweep:
  policy:
    - {type: fork, copies: 1, placement: round-robin}
    - {type: fork, copies: 1, placement: shortest-queue}
    - {type: fork, copies: 1, placement: peak-ewma}
    - {type: fork, placement: shortest-queue, delays: [25ms], budget: 10%}
    - {type: auto, budget: 10%}
