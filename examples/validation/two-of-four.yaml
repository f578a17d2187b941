name: Two answers of four, at 70% of capacity
let: {t: 10ms}
workers: [{count: 4, service: exp($t)}]
policy: {type: fork, copies: 4, need: 2}
load: {rate: "${70% * 2 / t}", duration: 20s}
