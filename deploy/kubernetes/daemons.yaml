# A StatefulSet for its names: every balancer must know the daemons in the same order, to hash alike.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: daemon
spec:
  serviceName: daemons
  replicas: 3
  podManagementPolicy: Parallel
  selector:
    matchLabels: { app: voxcast-daemon }
  template:
    metadata:
      labels: { app: voxcast-daemon }
    spec:
      # A Service named voxcast would otherwise set VOXCAST_PORT.
      enableServiceLinks: false
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 35
      securityContext:
        runAsNonRoot: true
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: daemon
          image: voxcast
          env:
            - { name: VOXCAST_JWT_SECRET_FILE, value: /secrets/jwt-secret }
            - { name: VOXCAST_ALLOW_HOST, value: voxcast.example }
            - { name: VOXCAST_LOG_LEVEL, value: info }
            # Node 20 counts the node's cores, not the container's share of them.
            - name: VOXCAST_THREADS
              valueFrom:
                resourceFieldRef: { resource: requests.cpu }
          ports:
            - { name: http, containerPort: 8088 }
          resources:
            # The memory budget is 60% of the limit. A CPU limit would stall frames in bursts.
            requests: { cpu: '8', memory: 16Gi }
            limits: { memory: 16Gi }
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            periodSeconds: 2
            timeoutSeconds: 3
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            timeoutSeconds: 5
            failureThreshold: 6
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: scans, mountPath: /data }
            - { name: state, mountPath: /state }
            - { name: secrets, mountPath: /secrets, readOnly: true }
            - { name: temporary, mountPath: /tmp }
      volumes:
        - name: scans
          persistentVolumeClaim: { claimName: scans }
        # All daemons share it, and so take over each other's clients. It holds patient data.
        - name: state
          persistentVolumeClaim: { claimName: state }
        - name: secrets
          secret: { secretName: jwt }
        - name: temporary
          emptyDir: {}
---
apiVersion: v1
kind: Service
metadata:
  name: daemons
spec:
  clusterIP: None
  # The balancer checks readiness itself, and sooner than DNS could tell it.
  publishNotReadyAddresses: true
  selector: { app: voxcast-daemon }
  ports:
    - { name: http, port: 8088 }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: daemons
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app: voxcast-daemon }
---
# The daemons speak plain HTTP, so only the balancer and the monitors may reach them.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: daemons
spec:
  podSelector:
    matchLabels: { app: voxcast-daemon }
  ingress:
    - from:
        - podSelector:
            matchLabels: { app: voxcast-balancer }
        - namespaceSelector:
            matchLabels: { kubernetes.io/metadata.name: monitoring }
      ports:
        - port: 8088
