# These values install a trial: a bundled database and generated secrets.
# deploy/values-production.yaml shows what production changes, and docs/operations.md explains it.

image:
  # No image is published. Build docker/Dockerfile, and push it or load it into the cluster.
  repository: consortia
  # Defaults to the chart's appVersion.
  tag: ""
  # A digest, sha256:..., takes the tag's place.
  digest: ""
  pullPolicy: IfNotPresent
  # The names of Secrets for a private registry.
  pullSecrets: []

# The start of every resource's name. Defaults to the release's name, with "consortia" added if it lacks that.
fullnameOverride: ""

# A Secret of your own, with these keys:
#   api-keys        tenant:key[:read][:name=NAME], separated by commas or lines; changes need no restart
#   internal-token  what the roles show each other
#   mongodb-password, mongodb-root-password    only for the bundled database; letters and digits
# Without it, the chart generates one and keeps it across upgrades. A tool that renders the chart
# away from the cluster, as Argo CD does, cannot see what was generated: give it a Secret.
existingSecret: ""

mongodb:
  # The Secret that holds the URI of your replica set. Naming one turns the bundled database off.
  uriSecret:
    name: ""
    key: uri
  # One member with authentication, for trials. It has no failover and no backups.
  bundled:
    image: mongo:7.0
    storage: 10Gi
    # Defaults to the cluster's default class.
    storageClass: ""
    cacheGB: 0.5
    resources:
      requests: {cpu: 100m, memory: 768Mi}
      limits: {memory: 2Gi}
    # The user of the official image.
    podSecurityContext:
      runAsNonRoot: true
      runAsUser: 999
      runAsGroup: 999
      fsGroup: 999
      seccompProfile: {type: RuntimeDefault}

# What every role gets. Any of it can be set for one role, under `roles`.
defaults:
  # Used only where autoscaling is off.
  replicas: 1
  autoscaling:
    enabled: true
    minReplicas: 1
    maxReplicas: 4
    # The target, as a percentage of the CPU request.
    cpu: 75
  # The pods of a role that a drain may take at once.
  maxUnavailable: 1
  # No CPU limit: throttling would shorten searches, whose time limit is on the clock.
  resources:
    requests: {cpu: 100m, memory: 192Mi}
    limits: {memory: 2Gi}
  # Settings from docs/settings.md, such as CONSORTIA_LOG_LEVEL: debug.
  env: {}
  # Seconds for which a stopping pod still takes new work, while its callers learn of the others.
  # Keep it at least as long as the cluster's DNS caches an answer.
  drainSeconds: 30
  # Seconds that it then gives to work in hand. Keep it above CONSORTIA_LIMIT_TIME_LIMIT.
  graceSeconds: 660
  podAnnotations: {}
  podLabels: {}
  nodeSelector: {}
  tolerations: []
  affinity: {}
  priorityClassName: ""
  # Node labels over which a role's pods are spread, where the cluster allows.
  spreadOver: [kubernetes.io/hostname]
  # For files such as the authority of MongoDB's certificate.
  volumes: []
  volumeMounts: []
  podSecurityContext:
    runAsNonRoot: true
    runAsUser: 10001
    runAsGroup: 10001
    fsGroup: 10001
    seccompProfile: {type: RuntimeDefault}
  securityContext:
    allowPrivilegeEscalation: false
    readOnlyRootFilesystem: true
    capabilities: {drop: [ALL]}

roles:
  gateway:
    resources:
      requests: {cpu: 250m, memory: 256Mi}
      limits: {memory: 4Gi}
    # Callers reach it through a Service address, which needs no DNS to change.
    drainSeconds: 10
    # A request waits for 60 s at most.
    graceSeconds: 70
  casebase:
    resources:
      requests: {cpu: 250m}
      limits: {memory: 4Gi}
  coordinator:
    resources:
      requests: {cpu: 250m, memory: 256Mi}
      limits: {memory: 4Gi}
    # Nothing calls it.
    drainSeconds: 0
    autoscaling:
      # Follow the queue instead of CPU. It needs KEDA, and a Prometheus that has the ServiceMonitor.
      queue:
        # Such as http://prometheus-operated.monitoring:9090. Setting it turns this on.
        prometheusUrl: ""
        # The queued and running selections for which one coordinator is wanted.
        perReplica: 8
  exploration: {}
  scenarios: {}
  search:
    resources:
      requests: {cpu: 500m, memory: 384Mi}
      limits: {memory: 4Gi}
  ranking: {}

# The API's Service. It carries no metrics port.
service:
  type: ClusterIP
  port: 80
  annotations: {}

ingress:
  enabled: false
  className: ""
  host: ""
  # The Secret with the host's certificate. Without one, keys travel in the clear.
  tlsSecret: ""
  # Allow bodies of 64 MiB and answers that take 60 s, and do not buffer event streams.
  annotations: {}

# TLS between the roles.
internalTls:
  # A Secret with tls.crt, tls.key and ca.crt, as cert-manager writes them. Naming one turns TLS on.
  secretName: ""
  # A DNS name in the certificate. Every role presents the same one.
  serverName: consortia

networkPolicy:
  enabled: true
  # Who may call the API, as NetworkPolicy peers. Empty means anyone.
  apiFrom: []
  # Who may read metrics.
  metricsFrom:
    - namespaceSelector: {}
  # Where the casebase finds a MongoDB of your own, as egress rules.
  mongodbEgress:
    - ports: [{port: 27017}]
  # Where the coordinator may deliver webhooks. Add what you list in CONSORTIA_WEBHOOK_ALLOW.
  webhookEgress:
    - to:
        - ipBlock:
            cidr: 0.0.0.0/0
            except: [10.0.0.0/8, 100.64.0.0/10, 169.254.0.0/16, 172.16.0.0/12, 192.168.0.0/16]
        - ipBlock:
            cidr: 2000::/3
  # Where the gateway finds the identity provider, once its env has CONSORTIA_OIDC_ISSUER.
  identityEgress:
    - ports: [{port: 443}]
  # More egress for every role, such as to a trace collector.
  extraEgress: []

# Both need the Prometheus Operator. Give them the labels that your Prometheus selects:
# for kube-prometheus-stack, `release` with the name under which that was installed.
serviceMonitor:
  enabled: false
  interval: 15s
  labels: {}
prometheusRule:
  enabled: false
  labels: {}
