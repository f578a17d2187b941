# Admin ports, as in [host-a:9001, host-b:9001]. Prometheus notices when this file changes.
- labels: {role: dispatcher}
  targets: []
- labels: {role: worker}
  targets: []
- labels: {role: loadgen}
  targets: []
