# The patch's target stands in for this kind and name.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: any
spec:
  template:
    metadata:
      annotations: {prometheus.io/scrape: "true", prometheus.io/port: "9100"}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: hedgerow
          image: hedgerow
          ports:
            - {name: admin, containerPort: 9100}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: token, mountPath: /etc/hedgerow/secret, readOnly: true}
            # Netty loads its native transport from there.
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: token
          secret: {secretName: token, defaultMode: 0440}
        - name: tmp
          emptyDir: {sizeLimit: 256Mi}
