# A Service or an Ingress cannot keep a room on one pod as pods come and go, so two HAProxies stand in front.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: kinemesh-proxy
spec:
  replicas: 2 # Exactly: haproxy.cfg has two peers.
  serviceName: kinemesh-proxy
  podManagementPolicy: Parallel
  minReadySeconds: 20 # One has learnt the rooms from the other before that is replaced.
  selector:
    matchLabels: {app.kubernetes.io/name: kinemesh-proxy}
  template:
    metadata:
      labels: {app.kubernetes.io/name: kinemesh-proxy}
      annotations: {prometheus.io/scrape: "true", prometheus.io/port: "8404"}
    spec:
      enableServiceLinks: false
      automountServiceAccountToken: false
      # A stopping HAProxy keeps its WebSockets until then. Their clients resume through the other.
      terminationGracePeriodSeconds: 15
      securityContext:
        runAsNonRoot: true
        runAsUser: 99
        runAsGroup: 99
        fsGroup: 99
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: kinemesh-proxy}
      containers:
        - name: haproxy
          image: haproxy:2.6
          command: [/etc/kinemesh-proxy/start-proxy]
          env:
            - name: PROXY_NAME
              valueFrom:
                fieldRef: {fieldPath: metadata.name}
            - name: NAMESPACE
              valueFrom:
                fieldRef: {fieldPath: metadata.namespace}
            - {name: DOMAIN, value: $(NAMESPACE).svc.cluster.local}
            - {name: MOST_SERVERS, value: set by kustomization.yaml}
            - {name: PROXY_BIND, value: ":8443"}
            - {name: PROXY_INSIDE_BIND, value: ":8404"}
            - {name: PROXY_CERTIFICATE, value: /run/secrets/tls/chain.pem}
          ports:
            - {name: https, containerPort: 8443}
            - {name: inside, containerPort: 8404}
            - {name: peers, containerPort: 8405}
          resources:
            requests: {cpu: "2", memory: 2Gi}
            limits: {memory: 2Gi}
          livenessProbe:
            httpGet: {path: /healthz, port: inside}
            periodSeconds: 5
            timeoutSeconds: 3
          readinessProbe: # The delay is for finding the servers and learning the rooms.
            httpGet: {path: /healthz, port: inside}
            initialDelaySeconds: 15
            periodSeconds: 2
          lifecycle:
            preStop: # It goes on accepting until the load balancer has stopped sending.
              exec: {command: [sleep, "10"]}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: config, mountPath: /etc/kinemesh-proxy, readOnly: true}
            - {name: tls, mountPath: /run/secrets/tls, readOnly: true}
            - {name: scratch, mountPath: /tmp}
      volumes:
        - name: config
          configMap: {name: kinemesh-proxy, defaultMode: 0555}
        - name: tls
          secret:
            secretName: kinemesh-tls
            defaultMode: 0440
            items: # HAProxy looks for the key under the chain's name and ".key".
              - {key: tls.crt, path: chain.pem}
              - {key: tls.key, path: chain.pem.key}
        - name: scratch
          emptyDir: {}
---
apiVersion: v1
kind: Service
metadata:
  name: kinemesh-proxy
spec:
  type: LoadBalancer
  externalTrafficPolicy: Local # Keeps players' addresses, for PROXY_PER_ADDRESS.
  selector: {app.kubernetes.io/name: kinemesh-proxy}
  ports:
    - {name: https, port: 443, targetPort: https}
---
# HAProxy looks its peer up only once, so each has a Service, whose address outlasts the pod.
apiVersion: v1
kind: Service
metadata:
  name: kinemesh-proxy-0
spec:
  publishNotReadyAddresses: true
  selector: {statefulset.kubernetes.io/pod-name: kinemesh-proxy-0}
  ports:
    - {name: peers, port: 8405, targetPort: peers}
---
apiVersion: v1
kind: Service
metadata:
  name: kinemesh-proxy-1
spec:
  publishNotReadyAddresses: true
  selector: {statefulset.kubernetes.io/pod-name: kinemesh-proxy-1}
  ports:
    - {name: peers, port: 8405, targetPort: peers}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: kinemesh-proxy
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: kinemesh-proxy}
