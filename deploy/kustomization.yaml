# kubectl apply -k deploy. It is here, and not in kubernetes/, so that it may read haproxy.cfg.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: kinemesh
resources:
  - kubernetes/namespace.yaml
  - kubernetes/servers.yaml
  - kubernetes/proxies.yaml
  - kubernetes/network.yaml
images:
  - name: kinemesh
    newName: kinemesh # Where you have pushed it.
    newTag: 0.1.0
configMapGenerator:
  - name: kinemesh-proxy
    files: [haproxy.cfg, proxy-config, kubernetes/start-proxy]
  - name: kinemesh # Any KINEMESH_* setting. A change rolls the servers.
    literals:
      - KINEMESH_NOTICE_SECONDS=1
      - KINEMESH_DRAIN_SECONDS=10
# The proxies look for as many servers as there can ever be.
replacements:
  - source: {kind: HorizontalPodAutoscaler, name: kinemesh, fieldPath: spec.maxReplicas}
    targets:
      - select: {kind: StatefulSet, name: kinemesh-proxy}
        fieldPaths: ["spec.template.spec.containers.[name=haproxy].env.[name=MOST_SERVERS].value"]
