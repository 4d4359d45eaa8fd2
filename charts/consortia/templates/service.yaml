{{- range $name, $role := include "consortia.roles" . | fromYaml }}
---
apiVersion: v1
kind: Service
metadata:
  {{- include "consortia.metadata" (list $ $name) | nindent 2 }}
spec:
  # Headless: behind one address, a gRPC client would send every call to the pod that it met first.
  clusterIP: None
  # Clients check each replica's health themselves, and so find one as soon as it is ready.
  publishNotReadyAddresses: true
  selector:
    {{- include "consortia.selector" (list $ $name) | nindent 4 }}
  ports:
    {{- if $role.callers }}
    - {name: grpc, port: 8000, targetPort: grpc}
    {{- end }}
    - {name: metrics, port: 9000, targetPort: metrics}
{{- end }}
