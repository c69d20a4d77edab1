# Three Ray nodes on Kubernetes, for KubeRay 1.6 or later: `kubectl apply -f kuberay.yaml`.
# docs/deployment.md has the steps.
apiVersion: ray.io/v1
kind: RayCluster
metadata:
  name: strikebook
spec:
  rayVersion: "2.61.0"
  # The operator makes a token, keeps it in a Secret, and gives it to every pod.
  authOptions:
    mode: token
  headGroupSpec:
    labels: {strikebook-node: "0"}
    rayStartParams:
      port: "6379"
      node-manager-port: "6380"
      object-manager-port: "6381"
      min-worker-port: "10002"
      max-worker-port: "10999"
      disable-usage-stats: "true"
      # KubeRay hands this to a shell, which takes off the inner quotes.
      system-config: "'{\"max_direct_call_object_size\":8388608}'"
    template:
      spec:
        securityContext: &owner {runAsNonRoot: true, runAsUser: 1000, fsGroup: 1000}
        # A standby is of use only on another machine than its primary.
        affinity: &apart
          podAntiAffinity:
            requiredDuringSchedulingIgnoredDuringExecution:
              - topologyKey: kubernetes.io/hostname
                labelSelector:
                  matchLabels: {ray.io/cluster: strikebook}
        containers:
          - &ray
            name: ray
            # Built from the Dockerfile. Put your registry's name for it here.
            image: strikebook:local
            imagePullPolicy: IfNotPresent
            env:
              - {name: RAY_USAGE_STATS_ENABLED, value: "0"}
            resources:
              requests: {cpu: "4", memory: 8Gi}
              limits: {cpu: "4", memory: 8Gi}
            securityContext:
              allowPrivilegeEscalation: false
              capabilities: {drop: [ALL]}
            volumeMounts:
              - {name: journals, mountPath: /data}
        volumes:
          - name: journals
            persistentVolumeClaim: {claimName: strikebook-node-0}
  # A group for each node, so that a pod which is replaced gets the same label and the same journals.
  workerGroupSpecs:
    - groupName: node-1
      replicas: 1
      minReplicas: 1
      maxReplicas: 1
      labels: {strikebook-node: "1"}
      rayStartParams:
        node-manager-port: "6380"
        object-manager-port: "6381"
        min-worker-port: "10002"
        max-worker-port: "10999"
        disable-usage-stats: "true"
      template:
        spec:
          securityContext: *owner
          affinity: *apart
          containers: [*ray]
          volumes:
            - name: journals
              persistentVolumeClaim: {claimName: strikebook-node-1}
    - groupName: node-2
      replicas: 1
      minReplicas: 1
      maxReplicas: 1
      labels: {strikebook-node: "2"}
      rayStartParams:
        node-manager-port: "6380"
        object-manager-port: "6381"
        min-worker-port: "10002"
        max-worker-port: "10999"
        disable-usage-stats: "true"
      template:
        spec:
          securityContext: *owner
          affinity: *apart
          containers: [*ray]
          volumes:
            - name: journals
              persistentVolumeClaim: {claimName: strikebook-node-2}
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: strikebook-node-0
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: {storage: 50Gi}
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: strikebook-node-1
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: {storage: 50Gi}
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: strikebook-node-2
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: {storage: 50Gi}
---
# Only the cluster's own pods may connect. For a live exchange, add its clients and their ports.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: strikebook
spec:
  podSelector:
    matchLabels: {ray.io/cluster: strikebook}
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels: {ray.io/cluster: strikebook}
      ports:
        - {protocol: TCP, port: 6379, endPort: 6381}
        - {protocol: TCP, port: 10002, endPort: 10999}
        # The actors' direct channels, on Linux's ephemeral ports.
        - {protocol: TCP, port: 32768, endPort: 60999}
