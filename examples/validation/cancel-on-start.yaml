name: Cancel on start on four workers, at 70% of capacity
let: {t: 10ms}
workers: [{count: 4, service: exp($t)}]
policy: {type: fork, copies: 4, keep: 1}
load: {rate: "${70% * 4 / t}", duration: 20s}
