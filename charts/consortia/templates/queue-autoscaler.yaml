{{- with (include "consortia.roles" . | fromYaml).coordinator.autoscaling }}
{{- if and .enabled .queue.prometheusUrl }}
{{- $series := include "consortia.series" $ }}
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  {{- include "consortia.metadata" (list $ "coordinator") | nindent 2 }}
  annotations:
    # In an upgrade the chart's own autoscaler still exists, and KEDA would refuse to stand beside it.
    scaledobject.keda.sh/transfer-hpa-ownership: "true"
spec:
  advanced:
    horizontalPodAutoscalerConfig:
      name: {{ include "consortia.name" $ }}-coordinator
  scaleTargetRef:
    name: {{ include "consortia.name" $ }}-coordinator
  minReplicaCount: {{ .minReplicas }}
  maxReplicaCount: {{ .maxReplicas }}
  triggers:
    - type: prometheus
      metadata:
        serverAddress: {{ .queue.prometheusUrl | quote }}
        # Running selections count too, or coordinators that just keep up would be taken away.
        query: {{ printf "max(consortia_queue_depth{%s} + consortia_selections_running{%s})" $series $series | quote }}
        threshold: {{ .queue.perReplica | quote }}
        # Without the series KEDA would never be ready, and `helm install --wait` would time out.
        ignoreNullValues: "true"
    # The higher demand counts, so busy coordinators stay even where the series are missing.
    - type: cpu
      metricType: Utilization
      metadata:
        value: {{ .cpu | quote }}
{{- end }}
{{- end }}
