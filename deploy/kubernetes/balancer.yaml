apiVersion: apps/v1
kind: Deployment
metadata:
  name: balancer
spec:
  replicas: 2
  selector:
    matchLabels: { app: voxcast-balancer }
  template:
    metadata:
      labels: { app: voxcast-balancer }
    spec:
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 99
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: haproxy
          image: haproxy:2.8
          ports:
            - { name: https, containerPort: 8443 }
          resources:
            requests: { cpu: 500m, memory: 256Mi }
          readinessProbe:
            tcpSocket: { port: https }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: configuration, mountPath: /usr/local/etc/haproxy }
            - { name: tls, mountPath: /tls, readOnly: true }
      volumes:
        - name: configuration
          configMap: { name: balancer }
        - name: tls
          secret:
            secretName: tls
            # HAProxy looks for the key beside the certificate.
            items:
              - { key: tls.crt, path: voxcast.pem }
              - { key: tls.key, path: voxcast.pem.key }
---
apiVersion: v1
kind: Service
metadata:
  name: voxcast
spec:
  type: LoadBalancer
  selector: { app: voxcast-balancer }
  ports:
    - { name: https, port: 443, targetPort: https }
