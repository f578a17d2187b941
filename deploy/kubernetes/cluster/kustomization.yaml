# Dispatchers and workers: see docs/guides/deployment.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: hedgerow
resources: [namespace.yaml, worker.yaml, dispatcher.yaml]
components: [../pods]

# A new scenario gets a new name, which replaces the dispatchers one by one.
configMapGenerator:
  - name: scenario
    files: [scenario.yaml]

# The token keeps its name, because running pods read it again. Make it with: openssl rand -hex 32 > token
secretGenerator:
  - name: token
    files: [token]
    options: {disableNameSuffixHash: true}
