# What every pod has in common.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component

patches:
  - path: pod.yaml
    target: {kind: Deployment|Job}

labels:
  - pairs: {app.kubernetes.io/name: hedgerow}
    includeSelectors: true

# No image is published: build deploy/Dockerfile, push it to your registry, and name it here.
images:
  - {name: hedgerow, newName: hedgerow, newTag: 0.3.0}
