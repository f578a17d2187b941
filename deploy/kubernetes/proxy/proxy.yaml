apiVersion: apps/v1
kind: Deployment
metadata:
  name: hedgerow-proxy
spec:
  replicas: 2
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  selector:
    matchLabels: {app.kubernetes.io/component: proxy}
  template:
    metadata:
      labels: {app.kubernetes.io/component: proxy}
    spec:
      # The pause below, and a drain of up to 25 s.
      terminationGracePeriodSeconds: 35
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/component: proxy}
      containers:
        - name: hedgerow
          args:
            - dispatcher
            - /etc/hedgerow/proxy/scenario.yaml
            - --http=0.0.0.0:8080
            - --admin=0.0.0.0:9100
          ports:
            - {name: http, containerPort: 8080}
          # The admin port answers once the warm-up is over, at most 3.5 s after the start.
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
          lifecycle:
            # The port stays open until the Service has stopped sending connections to it.
            preStop:
              exec: {command: [sleep, "5"]}
          # One core for the event loop. The limit is higher, because being throttled shows in the tail.
          resources:
            requests: {cpu: "1", memory: 1Gi}
            limits: {cpu: "2", memory: 1Gi}
          volumeMounts:
            - {name: scenario, mountPath: /etc/hedgerow/proxy, readOnly: true}
      volumes:
        - name: scenario
          configMap: {name: hedgerow-proxy}
---
apiVersion: v1
kind: Service
metadata:
  name: hedgerow-proxy
spec:
  selector: {app.kubernetes.io/component: proxy}
  # The admin port has no guard, and is left out so that this Service can be made public.
  ports:
    - {name: http, port: 80, targetPort: http}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: hedgerow-proxy
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {app.kubernetes.io/component: proxy}
