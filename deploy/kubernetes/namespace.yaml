apiVersion: v1
kind: Namespace
metadata:
  name: kinemesh
  labels:
    pod-security.kubernetes.io/enforce: restricted
