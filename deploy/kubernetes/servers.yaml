# Servers keep no state. They are a StatefulSet for its lasting names, by which the proxies agree on a room's pod.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: kinemesh
spec:
  serviceName: kinemesh
  podManagementPolicy: Parallel
  # Cluster DNS may give a pod's old address for 30 s. The next is not replaced until the proxies have the new one.
  minReadySeconds: 40
  selector:
    matchLabels: {app.kubernetes.io/name: kinemesh}
  template:
    metadata:
      labels: {app.kubernetes.io/name: kinemesh}
      annotations: {prometheus.io/scrape: "true", prometheus.io/port: "8080"}
    spec:
      # Otherwise the Service sets KINEMESH_PORT=tcp://..., which the server would take for a setting.
      enableServiceLinks: false
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 15 # Above KINEMESH_DRAIN_SECONDS. SIGTERM drains, so no preStop is needed.
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: kinemesh}
      containers:
        - name: kinemesh
          image: kinemesh
          envFrom:
            - configMapRef: {name: kinemesh}
          env:
            - {name: KINEMESH_KEY_FILE, value: /run/secrets/kinemesh/key}
            - name: KINEMESH_THREADS # The default would be the node's cores.
              valueFrom:
                resourceFieldRef: {resource: requests.cpu}
          ports:
            - {name: http, containerPort: 8080}
          resources: # No CPU limit: throttling stops a process for longer than a frame.
            requests: {cpu: "2", memory: 1Gi}
            limits: {memory: 1Gi}
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 1
            failureThreshold: 120
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 5
            timeoutSeconds: 3
          readinessProbe: # This paces upgrades and evictions. The proxies make their own, faster checks.
            httpGet: {path: /readyz, port: http}
            periodSeconds: 2
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: key, mountPath: /run/secrets/kinemesh, readOnly: true}
      volumes:
        - name: key
          secret: {secretName: kinemesh-key, defaultMode: 0440}
---
apiVersion: v1
kind: Service
metadata:
  name: kinemesh
spec:
  clusterIP: None
  publishNotReadyAddresses: true # A full server is not ready, but must keep its name, or its rooms would split.
  selector: {app.kubernetes.io/name: kinemesh}
  ports:
    - {name: http, port: 8080, targetPort: http}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: kinemesh
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: StatefulSet, name: kinemesh}
  minReplicas: 3
  maxReplicas: 32
  metrics:
    # At 55%, two servers can take the sessions of a third and stay under --max-load.
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 55}
  behavior:
    scaleDown: # One at a time, since each moves its players.
      stabilizationWindowSeconds: 600
      policies:
        - {type: Pods, value: 1, periodSeconds: 60}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: kinemesh
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: kinemesh}
