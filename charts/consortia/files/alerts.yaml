# docs/operations.md says what to do for each alert. The series need a `role` label.
# The chart narrows the job's matcher to its own release, so every selector must have it as written here.
groups:
  - name: consortia
    rules:
      - alert: ConsortiaRoleDown
        expr: >-
          max by (role) (consortia_ready{job="consortia"}) == 0
          or max by (role) (
          absent(consortia_ready{job="consortia",role="gateway"})
          or absent(consortia_ready{job="consortia",role="casebase"})
          or absent(consortia_ready{job="consortia",role="coordinator"})
          or absent(consortia_ready{job="consortia",role="exploration"})
          or absent(consortia_ready{job="consortia",role="scenarios"})
          or absent(consortia_ready{job="consortia",role="search"})
          or absent(consortia_ready{job="consortia",role="ranking"}))
        for: 3m
        labels: {severity: critical}
        annotations:
          summary: No {{ $labels.role }} replica is ready.

      # Coordinators ask for work all the time, so this needs no user's traffic.
      - alert: ConsortiaDatabaseUnreachable
        expr: sum(rate(consortia_grpc_requests_total{job="consortia",role="casebase",code="UNAVAILABLE"}[1m])) > 0
        for: 3m
        labels: {severity: critical}
        annotations:
          summary: The casebase cannot use MongoDB.

      - alert: ConsortiaApiErrors
        expr: >-
          sum(rate(consortia_http_requests_total{job="consortia",route=~"/v1/.*",status=~"5.."}[5m]))
          / sum(rate(consortia_http_requests_total{job="consortia",route=~"/v1/.*"}[5m])) > 0.02
        for: 10m
        labels: {severity: critical}
        annotations:
          summary: "{{ $value | humanizePercentage }} of API requests end in a server error."

      - alert: ConsortiaQueueStalled
        expr: >-
          min(min_over_time(consortia_queue_depth{job="consortia"}[3m])) > 0
          and max(max_over_time(consortia_selections_running{job="consortia"}[3m])) == 0
          and sum(rate(consortia_selections_ended_total{job="consortia"}[3m])) == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: Selections are queued, and none runs or ends.

      - alert: ConsortiaQueueSlow
        expr: max(consortia_queue_oldest_age_seconds{job="consortia"}) > 300
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: The oldest queued selection has waited {{ $value | humanizeDuration }}.

      - alert: ConsortiaSelectionsFailing
        expr: >-
          sum(rate(consortia_selections_ended_total{job="consortia",status="failed"}[15m]))
          / sum(rate(consortia_selections_ended_total{job="consortia"}[15m])) > 0.05
          and sum(increase(consortia_selections_ended_total{job="consortia",status="failed"}[15m])) >= 3
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value | humanizePercentage }} of selections fail."

      # A single crash leaves the window before the alert fires.
      - alert: ConsortiaLeasesLapsing
        expr: sum(increase(consortia_lease_takeovers_total{job="consortia"}[5m])) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Coordinators keep dying or stalling with selections in hand.

      - alert: ConsortiaSlowReads
        expr: >-
          histogram_quantile(0.99, sum by (le) (rate(consortia_http_request_duration_seconds_bucket{job="consortia",method="GET",held="false",route=~"/v1/(networks|selections)(/[^/]+)?"}[5m])))
          > 0.5
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: One read in a hundred takes {{ $value | humanizeDuration }} or more.

      - alert: ConsortiaInternalErrors
        expr: sum by (role, code) (rate(consortia_grpc_requests_total{job="consortia",code=~"INTERNAL|UNAUTHENTICATED"}[5m])) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: The {{ $labels.role }} role keeps answering {{ $labels.code }}.

      - alert: ConsortiaCertificateExpiring
        expr: min by (use) (consortia_certificate_expiry_timestamp_seconds{job="consortia"}) - time() < 7 * 86400
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: The internal {{ $labels.use }} certificate has less than a week left.

      - alert: ConsortiaWebhooksLate
        expr: max(consortia_webhook_backlog{job="consortia"}) > 100 and max(consortia_webhook_oldest_age_seconds{job="consortia"}) > 900
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value }} webhooks are waiting to be delivered."
