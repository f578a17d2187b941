apiVersion: apps/v1
kind: Deployment
metadata:
  name: worker
spec:
  replicas: 4
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  # Cluster DNS may keep an answer for 30 s, and an old worker must not go before its successor is known.
  minReadySeconds: 35
  selector:
    matchLabels: {app.kubernetes.io/component: worker}
  template:
    metadata:
      labels: {app.kubernetes.io/component: worker}
    spec:
      # A drain takes up to 25 s.
      terminationGracePeriodSeconds: 30
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/component: worker}
      containers:
        - name: hedgerow
          args:
            - worker
            - --listen=0.0.0.0:7001
            - --admin=0.0.0.0:9100
            - --token-file=/etc/hedgerow/secret/token
            # Every dispatcher takes at least one slot.
            - --slots=2
            - --service=mix(95% exp(8ms), 5% exp(50ms))
          ports:
            - {name: jobs, containerPort: 7001}
          startupProbe:
            httpGet: {path: /healthz, port: admin}
            periodSeconds: 1
            failureThreshold: 60
          livenessProbe:
            httpGet: {path: /healthz, port: admin}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /readyz, port: admin}
            periodSeconds: 2
            timeoutSeconds: 2
          resources:
            requests: {cpu: 250m, memory: 256Mi}
            limits: {cpu: "1", memory: 256Mi}
---
apiVersion: v1
kind: Service
metadata:
  name: worker
spec:
  # Headless: dispatchers choose among the workers themselves.
  clusterIP: None
  selector: {app.kubernetes.io/component: worker}
  ports:
    - {name: jobs, port: 7001, targetPort: jobs}
    - {name: admin, port: 9100, targetPort: admin}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: worker
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {app.kubernetes.io/component: worker}
