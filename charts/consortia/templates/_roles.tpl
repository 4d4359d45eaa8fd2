{{/* Who calls whom. Addresses and network policies both follow from it. */}}
{{- define "consortia.calls" -}}
gateway: [casebase, exploration, scenarios, ranking]
coordinator: [casebase, exploration, scenarios, search, ranking]
{{- end }}

{{/* Each role's values over the defaults, with the roles that it calls and that call it. */}}
{{- define "consortia.roles" -}}
{{- $calls := include "consortia.calls" . | fromYaml -}}
{{- range $name, $own := .Values.roles }}
{{- $callers := list -}}
{{- range $caller, $called := $calls }}
{{- if has $name $called }}{{ $callers = append $callers $caller }}{{ end }}
{{- end }}
{{- $role := mergeOverwrite (deepCopy $.Values.defaults) $own (dict "calls" (get $calls $name | default list) "callers" $callers) -}}
{{- if and $role.autoscaling.enabled (gt (int $role.autoscaling.minReplicas) (int $role.autoscaling.maxReplicas)) }}
{{- fail (printf "The autoscaling of %s has minReplicas above maxReplicas." $name) }}
{{- end }}
{{ dict $name $role | toYaml }}
{{- end }}
{{- end }}

{{/* A role's variables. Takes (list $ name role). */}}
{{- define "consortia.env" -}}
{{- $root := index . 0 }}{{ $name := index . 1 }}{{ $role := index . 2 }}
{{- $prefix := include "consortia.name" $root }}
{{- include "consortia.secretVariable" (list $root "CONSORTIA_INTERNAL_TOKEN" "internal-token") }}
{{- if eq $name "casebase" }}
{{- if $root.Values.mongodb.uriSecret.name }}
- name: CONSORTIA_MONGODB_URI
  valueFrom:
    secretKeyRef: {{ toJson $root.Values.mongodb.uriSecret }}
{{- else }}
{{ include "consortia.secretVariable" (list $root "MONGODB_PASSWORD" "mongodb-password") }}
- name: CONSORTIA_MONGODB_URI
  value: mongodb://consortia:$(MONGODB_PASSWORD)@{{ $prefix }}-mongodb:27017/consortia?directConnection=true
{{- end }}
{{- end }}

{{- $env := dict "CONSORTIA_LISTEN_HOST" "0.0.0.0" "CONSORTIA_LISTEN_PORT" 8000 "CONSORTIA_METRICS_PORT" 9000 }}
{{- $_ := set $env "CONSORTIA_SHUTDOWN_GRACE" $role.graceSeconds }}
{{- if $role.callers }}
{{- /* Callers look for new replicas only when a connection ends, and an autoscaler's should soon get work. */}}
{{- $_ := set $env "CONSORTIA_MAX_CONNECTION_AGE" 30 }}
{{- end }}
{{- range $role.calls }}
{{- $_ := set $env (printf "CONSORTIA_%s_ADDRESS" (upper .)) (printf "dns:///%s-%s:8000" $prefix .) }}
{{- end }}
{{- if eq $name "gateway" }}
{{- $_ := set $env "CONSORTIA_API_KEYS_FILE" "/etc/consortia/keys/api-keys" }}
{{- $_ := set $env "CONSORTIA_PUBLIC_METRICS" false }}
{{- $_ := set $env "CONSORTIA_SHUTDOWN_DELAY" $role.drainSeconds }}
{{- end }}
{{- if $root.Values.internalTls.secretName }}
{{- $_ := set $env "CONSORTIA_TLS_CERT_FILE" "/etc/consortia/tls/tls.crt" }}
{{- $_ := set $env "CONSORTIA_TLS_KEY_FILE" "/etc/consortia/tls/tls.key" }}
{{- $_ := set $env "CONSORTIA_TLS_CA_FILE" "/etc/consortia/tls/ca.crt" }}
{{- $_ := set $env "CONSORTIA_TLS_SERVER_NAME" $root.Values.internalTls.serverName }}
{{- end }}
{{- range $variable, $value := mergeOverwrite $env $role.env }}
- name: {{ $variable }}
  {{- /* As JSON, since Helm would print a million as 1e+06. */}}
  value: {{ ternary $value (toJson $value) (kindIs "string" $value) | quote }}
{{- end }}
{{- end }}

{{/*
A role's affinity, with a preference to spread over each label of `spreadOver` that a node may lack.
Takes (list $ name role). The scheduler ignores all of a pod's spread constraints on a node that lacks one's label.
*/}}
{{- define "consortia.affinity" -}}
{{- $role := index . 2 }}{{ $affinity := deepCopy $role.affinity }}
{{- $labels := include "consortia.selector" (list (index . 0) (index . 1)) | fromYaml }}
{{- $preferred := "preferredDuringSchedulingIgnoredDuringExecution" }}
{{- range without $role.spreadOver "kubernetes.io/hostname" }}
{{- $term := dict "weight" 50 "podAffinityTerm" (dict "topologyKey" . "labelSelector" (dict "matchLabels" $labels)) }}
{{- $apart := get $affinity "podAntiAffinity" | default dict }}
{{- $_ := set $affinity "podAntiAffinity" (set $apart $preferred (append (get $apart $preferred | default list) $term)) }}
{{- end }}
{{- toYaml $affinity }}
{{- end }}
