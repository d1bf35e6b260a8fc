# Three secured nodes. It needs the image pilm, a PostgreSQL database and the secret pilm. See docs/cluster.md.
apiVersion: v1
kind: Service
metadata: { name: pilm }
spec:
  clusterIP: None
  # Nodes must find each other before they are ready.
  publishNotReadyAddresses: true
  selector: { app: pilm }
  ports:
    - { name: remoting, port: 4053 }
    - { name: https, port: 8051 }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: { name: pilm }
spec:
  maxUnavailable: 1
  selector: { matchLabels: { app: pilm } }
---
apiVersion: apps/v1
kind: StatefulSet
metadata: { name: pilm }
spec:
  serviceName: pilm
  replicas: 3
  podManagementPolicy: Parallel
  # A node of a new release waits until the old ones have gone, which would hold a rolling update up for ever.
  updateStrategy: { type: OnDelete }
  selector: { matchLabels: { app: pilm } }
  template:
    metadata: { labels: { app: pilm } }
    spec:
      terminationGracePeriodSeconds: 60
      automountServiceAccountToken: false
      securityContext: { runAsNonRoot: true, runAsUser: 1654, fsGroup: 1654 }
      topologySpreadConstraints:
        - { maxSkew: 1, topologyKey: kubernetes.io/hostname, whenUnsatisfiable: ScheduleAnyway, labelSelector: { matchLabels: { app: pilm } } }
      containers:
        - name: node
          image: pilm
          imagePullPolicy: IfNotPresent
          # A new pod's name takes a while to resolve.
          args: [node, --listen, "$(POD).pilm:4053", --bind, "0.0.0.0:4053", --http, "0.0.0.0:8051", --cert, "/certs/node-$(POD).pilm.pem", --ca, /certs/ca.pem, --token-file, /certs/token, --strict]
          env:
            - { name: POD, valueFrom: { fieldRef: { fieldPath: metadata.name } } }
            - { name: PILM_STORE, valueFrom: { secretKeyRef: { name: pilm, key: store } } }
            - { name: PILM_OBJECT_STORE, valueFrom: { secretKeyRef: { name: pilm, key: object-store, optional: true } } }
          ports:
            - { name: remoting, containerPort: 4053 }
            - { name: https, containerPort: 8051 }
          livenessProbe: { httpGet: { path: /healthz, port: https, scheme: HTTPS }, initialDelaySeconds: 10, timeoutSeconds: 5 }
          readinessProbe: { httpGet: { path: /readyz, port: https, scheme: HTTPS }, periodSeconds: 2, timeoutSeconds: 5 }
          # A node sees this limit, and admits only the runs that fit.
          resources: { requests: { cpu: "2", memory: 4Gi }, limits: { memory: 4Gi } }
          securityContext: { allowPrivilegeEscalation: false, capabilities: { drop: [ALL] } }
          volumeMounts:
            - { name: certs, mountPath: /certs, readOnly: true }
      volumes:
        - { name: certs, secret: { secretName: pilm, defaultMode: 288 } }
