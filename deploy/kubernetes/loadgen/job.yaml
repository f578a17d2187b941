apiVersion: batch/v1
kind: Job
metadata:
  name: loadgen
spec:
  completionMode: Indexed
  completions: 2
  parallelism: 2
  # A generator that starts again would no longer run beside the other.
  backoffLimit: 0
  template:
    metadata:
      labels: {app.kubernetes.io/component: loadgen}
    spec:
      restartPolicy: Never
      containers:
        - name: hedgerow
          args:
            - loadgen
            - dispatcher:7000
            - --token-file=/etc/hedgerow/secret/token
            - --admin=0.0.0.0:9100
            - --generator=$(INDEX)
            - --rate=150
            - --warmup=5s
            - --duration=$(DURATION)
          env:
            - {name: DURATION, value: 60s}
            - name: INDEX
              valueFrom:
                fieldRef: {fieldPath: "metadata.annotations['batch.kubernetes.io/job-completion-index']"}
          resources:
            requests: {cpu: "1", memory: 512Mi}
            limits: {cpu: "2", memory: 512Mi}
