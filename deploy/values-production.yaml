# A start for production. It expects:
#   - your image, given as --set image.repository=...
#   - the Secrets named below (docs/operations.md shows how to make them)
#   - an Ingress controller in the namespace `ingress`
#   - kube-prometheus-stack, installed under that name in `monitoring`, KEDA, and a metrics server

existingSecret: consortia

mongodb:
  uriSecret: {name: consortia-mongodb, key: uri}

internalTls:
  secretName: consortia-internal-tls
  serverName: consortia

defaults:
  autoscaling: {minReplicas: 2, maxReplicas: 4}
  spreadOver: [topology.kubernetes.io/zone, kubernetes.io/hostname]

roles:
  gateway:
    resources: {requests: {cpu: 500m, memory: 512Mi}}
    autoscaling: {maxReplicas: 8}
    env: {CONSORTIA_RATE_LIMIT: 50}
  casebase:
    resources: {requests: {cpu: 500m}}
    env: {CONSORTIA_RETENTION_DAYS: 90}
  coordinator:
    resources: {requests: {cpu: 500m, memory: 512Mi}}
    autoscaling:
      maxReplicas: 12
      queue: {prometheusUrl: "http://prometheus-operated.monitoring:9090"}
  search:
    resources: {requests: {cpu: 2, memory: 1Gi}}
    autoscaling: {maxReplicas: 24}

ingress:
  enabled: true
  host: consortia.example.com
  tlsSecret: consortia-tls

networkPolicy:
  apiFrom:
    - namespaceSelector: {matchLabels: {kubernetes.io/metadata.name: ingress}}
  metricsFrom:
    - namespaceSelector: {matchLabels: {kubernetes.io/metadata.name: monitoring}}

# kube-prometheus-stack takes only those that are labelled with the name of its own release.
serviceMonitor: {enabled: true, labels: {release: kube-prometheus-stack}}
prometheusRule: {enabled: true, labels: {release: kube-prometheus-stack}}
