# No image is published: build and push these four, as docs/install.md describes.
# An empty tag means the chart's appVersion. A digest wins over the tag.
image:
  repository: captchapool/operator
  tag: ""
  digest: ""
  pullPolicy: IfNotPresent
  # Names of Secrets in the release's namespace.
  pullSecrets: []

generator:
  # For Jobs on CPUs, and for listeners.
  image:
    repository: captchapool/generator
    tag: ""
    digest: ""
  cudaImage:
    repository: captchapool/generator-cuda
    tag: ""
    digest: ""
  # Names of Secrets that each pool's namespace must hold. Gateways and listeners use them too.
  pullSecrets: []

# For pools that set spec.gateway.
gateway:
  image:
    repository: captchapool/gateway
    tag: ""
    digest: ""
  # For pools that set spec.gateway.sip. See docs/telephone.md.
  sip:
    # The networks, in CIDR form, that pools may take calls from and send audio to. Empty allows none.
    allowedNetworks: []
    # The type of each such pool's <pool>-sip Service: ClusterIP, NodePort or LoadBalancer.
    serviceType: ClusterIP

# Namespaces whose pools are reconciled. Empty means all, and needs a ClusterRole.
watchNamespaces: []
# Stores, Redis servers and transcription services that a pool may name, as scheme, host and port
# with no path. `aws` allows a pool with no storage endpoint. Empty allows nothing.
allowedEndpoints: [aws]
# Lets a pool without credentialsSecretRef use the operator's cloud identity.
allowAmbientCredentials: false
# The most GPUs in use across all pools. null is no cap; 0 forbids GPUs.
maxGPUs: null
# The RuntimeClass of GPU pods; empty for none.
gpuRuntimeClass: nvidia

# One replica leads, and the others stand by.
replicaCount: 2
# How long a dead leader keeps the Lease: 3 to 3600.
leaseSeconds: 15
# How often each pool's store and Secrets are read again.
pollInterval: 30s
# A RUST_LOG filter.
logLevel: warn,captchapool=info
# The family that the operator and the pods that it starts listen on: IPv4 or IPv6.
ipFamily: IPv4
# Serves /metrics, /healthz and /readyz.
port: 8080

crds:
  install: true

rbac:
  # The operator's roles and bindings.
  create: true
  # Adds pools to the built-in view, edit and admin roles.
  aggregate: true

serviceAccount:
  create: true
  # Defaults to the Deployment's name.
  name: ""
  annotations: {}

fullnameOverride: ""
deploymentAnnotations: {}
podAnnotations: {}
podLabels: {}
extraEnv: []
# For a private certificate authority, for example. The operator needs no volume of its own.
extraVolumes: []
extraVolumeMounts: []

resources:
  requests:
    cpu: 50m
    memory: 64Mi
  limits:
    memory: 256Mi

podSecurityContext:
  runAsNonRoot: true
  runAsUser: 65532
  runAsGroup: 65532
  seccompProfile:
    type: RuntimeDefault

priorityClassName: ""
nodeSelector: {}
tolerations: []
# If empty, replicas prefer different nodes.
affinity: {}
topologySpreadConstraints: []

podDisruptionBudget:
  enabled: true
  maxUnavailable: 1

# Covers the operator's pods only. `from` and `to` take NetworkPolicy peers; empty means anywhere.
networkPolicy:
  enabled: true
  metrics:
    from: []
  dns:
    ports: [53]
    to: []
  apiServer:
    ports: [443, 6443, 8443]
    to: []
  storage:
    # The port of each http(s) entry of allowedEndpoints is added to these. Policies see the pod's
    # port, so list a Service's targetPort here if it differs.
    ports: [443]
    to: []
  extraEgress: []

# A ServiceMonitor for the operator and PodMonitors for generator, gateway and listener pods.
serviceMonitor:
  enabled: false
  interval: 30s
  labels: {}

prometheusRule:
  enabled: false
  labels: {}
  # Where your copy of docs/runbook.md is served.
  runbookURL: ""
  # Names of alerts to leave out.
  disabledAlerts: []

# One ConfigMap for each Grafana dashboard.
dashboards:
  enabled: false
  # Defaults to the release's namespace.
  namespace: ""
  labels:
    grafana_dashboard: "1"
  annotations: {}
