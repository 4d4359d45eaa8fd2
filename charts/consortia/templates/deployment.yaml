{{- range $name, $role := include "consortia.roles" . | fromYaml }}
{{- $gateway := eq $name "gateway" }}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "consortia.metadata" (list $ $name) | nindent 2 }}
spec:
  {{- if not $role.autoscaling.enabled }}
  replicas: {{ $role.replicas }}
  {{- end }}
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 25%}
  selector:
    matchLabels:
      {{- include "consortia.selector" (list $ $name) | nindent 6 }}
  template:
    metadata:
      labels:
        {{- merge (include "consortia.labels" (list $ $name) | fromYaml) $role.podLabels | toYaml | nindent 8 }}
      {{- with $role.podAnnotations }}
      annotations: {{ toJson . }}
      {{- end }}
    spec:
      {{- $affinity := include "consortia.affinity" (list $ $name $role) | fromYaml }}
      {{- include "consortia.pod" (list $ (set (deepCopy $role) "affinity" $affinity)) | nindent 6 }}
      securityContext: {{ toJson $role.podSecurityContext }}
      terminationGracePeriodSeconds: {{ add $role.drainSeconds $role.graceSeconds 10 }}
      {{- if has "kubernetes.io/hostname" $role.spreadOver }}
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              {{- include "consortia.selector" (list $ $name) | nindent 14 }}
      {{- end }}
      containers:
        - name: {{ $name }}
          {{- include "consortia.image" $ | nindent 10 }}
          command: [consortia, serve, {{ $name }}]
          env:
            {{- include "consortia.env" (list $ $name $role) | nindent 12 }}
          ports:
            - {name: {{ ternary "http" "grpc" $gateway }}, containerPort: 8000}
            - {name: metrics, containerPort: 9000}
          # Over HTTP, because Kubernetes' gRPC probes cannot use TLS.
          startupProbe:
            httpGet: {path: /readyz, port: metrics}
            periodSeconds: 2
            timeoutSeconds: 2
            failureThreshold: 300
          readinessProbe:
            httpGet: {path: /readyz, port: {{ ternary "http" "metrics" $gateway }}}
            periodSeconds: 5
            timeoutSeconds: 5
          livenessProbe:
            httpGet: {path: /healthz, port: {{ ternary "http" "metrics" $gateway }}}
            timeoutSeconds: 10
            failureThreshold: 6
          {{- /* The gateway waits by itself, so that it can also close its kept-alive connections. */}}
          {{- if and $role.drainSeconds (not $gateway) }}
          lifecycle:
            preStop:
              exec: {command: [sleep, {{ $role.drainSeconds | quote }}]}
          {{- end }}
          resources: {{ toJson $role.resources }}
          securityContext: {{ toJson $role.securityContext }}
          terminationMessagePolicy: FallbackToLogsOnError
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
            {{- if $gateway }}
            - {name: keys, mountPath: /etc/consortia/keys, readOnly: true}
            {{- end }}
            {{- if $.Values.internalTls.secretName }}
            - {name: tls, mountPath: /etc/consortia/tls, readOnly: true}
            {{- end }}
            {{- range $role.volumeMounts }}
            - {{ toJson . }}
            {{- end }}
      volumes:
        - {name: tmp, emptyDir: {}}
        {{- if $gateway }}
        - name: keys
          secret:
            secretName: {{ include "consortia.secretName" $ | quote }}
            items: [{key: api-keys, path: api-keys}]
        {{- end }}
        {{- with $.Values.internalTls.secretName }}
        - name: tls
          secret: {secretName: {{ . | quote }}}
        {{- end }}
        {{- range $role.volumes }}
        - {{ toJson . }}
        {{- end }}
{{- end }}
