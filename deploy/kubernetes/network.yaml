# Metrics and the proxies' table of rooms ask for no token, so only the proxies and Prometheus may reach them.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: kinemesh
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: kinemesh}
  policyTypes: [Ingress, Egress] # A server opens no connection.
  ingress:
    - from:
        - podSelector:
            matchLabels: {app.kubernetes.io/name: kinemesh-proxy}
        - namespaceSelector:
            matchLabels: {kubernetes.io/metadata.name: monitoring}
      ports: [{port: http}]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: kinemesh-proxy
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: kinemesh-proxy}
  policyTypes: [Ingress]
  ingress:
    - ports: [{port: https}]
    - from:
        - podSelector:
            matchLabels: {app.kubernetes.io/name: kinemesh-proxy}
      ports: [{port: peers}]
    - from:
        - namespaceSelector:
            matchLabels: {kubernetes.io/metadata.name: monitoring}
      ports: [{port: inside}]
