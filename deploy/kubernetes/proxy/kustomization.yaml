# Dispatchers in front of HTTP pods, for the namespace of those pods: see docs/guides/deployment.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [proxy.yaml]
components: [../pods]

# A new scenario gets a new name, which replaces the dispatchers one by one.
configMapGenerator:
  - name: hedgerow-proxy
    files: [scenario.yaml]

patches:
  - path: no-token.yaml
