{{- $policy := .Values.networkPolicy }}
{{- if $policy.enabled }}
{{- range $name, $role := include "consortia.roles" . | fromYaml }}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  {{- include "consortia.metadata" (list $ $name) | nindent 2 }}
spec:
  podSelector:
    matchLabels:
      {{- include "consortia.selector" (list $ $name) | nindent 6 }}
  policyTypes: [Ingress, Egress]
  ingress:
    - ports: [{port: 9000}]
      from: {{ toJson $policy.metricsFrom }}
    {{- if eq $name "gateway" }}
    - ports: [{port: 8000}]
      {{- with $policy.apiFrom }}
      from:
        {{- toYaml . | nindent 8 }}
        {{- include "consortia.peers" (list $ (list "test")) | nindent 8 }}
      {{- end }}
    {{- else if $role.callers }}
    - ports: [{port: 8000}]
      from:
        {{- include "consortia.peers" (list $ $role.callers) | nindent 8 }}
    {{- end }}
  egress:
    # To any address, since a node's own DNS cache is not a pod.
    - ports: [{port: 53, protocol: UDP}, {port: 53, protocol: TCP}]
    {{- with $role.calls }}
    - ports: [{port: 8000}]
      to:
        {{- include "consortia.peers" (list $ .) | nindent 8 }}
    {{- end }}
    {{- $more := $policy.extraEgress }}
    {{- if eq $name "coordinator" }}
    {{- $more = concat $more $policy.webhookEgress }}
    {{- else if and (eq $name "gateway") $role.env.CONSORTIA_OIDC_ISSUER }}
    {{- $more = concat $more $policy.identityEgress }}
    {{- else if and (eq $name "casebase") $.Values.mongodb.uriSecret.name }}
    {{- $more = concat $more $policy.mongodbEgress }}
    {{- else if eq $name "casebase" }}
    - ports: [{port: 27017}]
      to:
        {{- include "consortia.peers" (list $ (list "mongodb")) | nindent 8 }}
    {{- end }}
    {{- range $more }}
    - {{ toJson . }}
    {{- end }}
{{- end }}
{{- end }}
