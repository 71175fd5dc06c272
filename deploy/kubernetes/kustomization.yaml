# kubectl apply -k deploy/kubernetes, once the secrets and the claim of docs/deployment.md exist.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: voxcast
resources:
  - daemons.yaml
  - balancer.yaml
images:
  - name: voxcast
    newName: registry.example/voxcast
    newTag: 0.1.0
configMapGenerator:
  - name: balancer
    files:
      - haproxy.cfg
