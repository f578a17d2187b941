workers: [{count: 2, service: exp(5ms)}]
policy: {type: fork}
cancel: {delay: 500us}
load: {rate: 50, jobs: 40, warmup: 4}
