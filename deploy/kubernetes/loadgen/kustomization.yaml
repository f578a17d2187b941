# Apart from the cluster, so that applying a change there sends no load.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: hedgerow
resources: [job.yaml]
components: [../pods]
