# promtool test rules deploy/prometheus/alerts.test.yaml
# Each alert fires on its fault, and stays quiet on the nearest thing that is not one.
rule_files: [alerts.yaml]
evaluation_interval: 1m

tests:
  - name: a role is down when it has gone or none of its replicas is ready
    interval: 1m
    input_series:
      - {series: 'consortia_ready{job="consortia",role="gateway",instance="a"}', values: 1x20}
      - {series: 'consortia_ready{job="consortia",role="gateway",instance="b"}', values: 0x20}
      - {series: 'consortia_ready{job="consortia",role="casebase"}', values: 1x5 0x14}
      - {series: 'consortia_ready{job="consortia",role="coordinator"}', values: 1x20}
      - {series: 'consortia_ready{job="consortia",role="exploration"}', values: 1x20}
      - {series: 'consortia_ready{job="consortia",role="scenarios"}', values: 1x20}
      - {series: 'consortia_ready{job="consortia",role="search"}', values: 1x5 stale}
      - {series: 'consortia_ready{job="consortia",role="ranking"}', values: 1x20}
    alert_rule_test:
      - {eval_time: 8m, alertname: ConsortiaRoleDown}
      - eval_time: 10m
        alertname: ConsortiaRoleDown
        exp_alerts:
          - exp_labels: {severity: critical, role: casebase}
            exp_annotations: {summary: No casebase replica is ready.}
          - exp_labels: {severity: critical, role: search}
            exp_annotations: {summary: No search replica is ready.}

  - name: an election is not an outage
    interval: 15s
    input_series:
      - series: consortia_grpc_requests_total{job="consortia",role="casebase",code="UNAVAILABLE"}
        values: 0x4 9x35 10+1x40
    alert_rule_test:
      - {eval_time: 5m, alertname: ConsortiaDatabaseUnreachable}
      - eval_time: 15m
        alertname: ConsortiaDatabaseUnreachable
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: The casebase cannot use MongoDB.}

  - name: callers' mistakes and failed probes are not server errors
    interval: 1m
    input_series:
      - {series: 'consortia_http_requests_total{job="consortia",route="/v1/selections",status="202"}', values: 0+50x50}
      - {series: 'consortia_http_requests_total{job="consortia",route="/v1/selections",status="422"}', values: 0+40x50}
      - {series: 'consortia_http_requests_total{job="consortia",route="/readyz",status="503"}', values: 0+12x50}
      - {series: 'consortia_http_requests_total{job="consortia",route="/v1/selections",status="503"}', values: 0x20 10+10x29}
    alert_rule_test:
      - {eval_time: 20m, alertname: ConsortiaApiErrors}
      - eval_time: 40m
        alertname: ConsortiaApiErrors
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: 10% of API requests end in a server error.}

  - name: a queue behind long searches is slow, and one that nobody serves is stalled
    interval: 1m
    input_series:
      - {series: 'consortia_queue_depth{job="consortia"}', values: 5x40}
      - {series: 'consortia_selections_running{job="consortia"}', values: 4x20 0x19}
      - {series: 'consortia_selections_ended_total{job="consortia",status="succeeded"}', values: 7x40}
      - {series: 'consortia_queue_oldest_age_seconds{job="consortia"}', values: 0+60x40}
    alert_rule_test:
      - {eval_time: 10m, alertname: ConsortiaQueueSlow}
      - {eval_time: 20m, alertname: ConsortiaQueueStalled}
      - eval_time: 20m
        alertname: ConsortiaQueueSlow
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: The oldest queued selection has waited 20m 0s.}
      - eval_time: 30m
        alertname: ConsortiaQueueStalled
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "Selections are queued, and none runs or ends."}

  - name: one failure on a quiet day is not a trend
    interval: 1m
    input_series:
      - {series: 'consortia_selections_ended_total{job="consortia",status="succeeded"}', values: 0x30 3+3x29}
      - {series: 'consortia_selections_ended_total{job="consortia",status="failed"}', values: 0x4 1x25 2+1x29}
    alert_rule_test:
      - {eval_time: 15m, alertname: ConsortiaSelectionsFailing}
      - eval_time: 55m
        alertname: ConsortiaSelectionsFailing
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: 25% of selections fail.}

  - name: one crash is what leases are for
    interval: 1m
    input_series:
      - {series: 'consortia_lease_takeovers_total{job="consortia"}', values: 0 8x29 9+1x29}
    alert_rule_test:
      - {eval_time: 17m, alertname: ConsortiaLeasesLapsing}
      - eval_time: 50m
        alertname: ConsortiaLeasesLapsing
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: Coordinators keep dying or stalling with selections in hand.}

  - name: a request that asked to wait is not a slow read
    interval: 1m
    input_series:
      - series: consortia_http_request_duration_seconds_bucket{job="consortia",method="GET",route="/v1/selections/{selection_id}",held="false",le="0.5"}
        values: 0+100x20 2000x39
      - series: consortia_http_request_duration_seconds_bucket{job="consortia",method="GET",route="/v1/selections/{selection_id}",held="false",le="1.0"}
        values: 0+100x60
      - series: consortia_http_request_duration_seconds_bucket{job="consortia",method="GET",route="/v1/selections/{selection_id}",held="false",le="+Inf"}
        values: 0+100x60
      - series: consortia_http_request_duration_seconds_bucket{job="consortia",method="GET",route="/v1/selections/{selection_id}",held="true",le="+Inf"}
        values: 0+100x60
    alert_rule_test:
      - {eval_time: 20m, alertname: ConsortiaSlowReads}
      - eval_time: 50m
        alertname: ConsortiaSlowReads
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: One read in a hundred takes 995ms or more.}

  - name: a full replica is not an error, and a wrong token is
    interval: 1m
    input_series:
      - {series: 'consortia_grpc_requests_total{job="consortia",role="search",code="RESOURCE_EXHAUSTED"}', values: 0+9x30}
      - {series: 'consortia_grpc_requests_total{job="consortia",role="ranking",code="UNAUTHENTICATED"}', values: 0+9x30}
    alert_rule_test:
      - eval_time: 20m
        alertname: ConsortiaInternalErrors
        exp_alerts:
          - exp_labels: {severity: warning, role: ranking, code: UNAUTHENTICATED}
            exp_annotations: {summary: The ranking role keeps answering UNAUTHENTICATED.}

  - name: a few deliveries to a dead receiver are its owner's concern
    interval: 1m
    input_series:
      - {series: 'consortia_webhook_backlog{job="consortia"}', values: 3x30 250x29}
      - {series: 'consortia_webhook_oldest_age_seconds{job="consortia"}', values: 1000+60x60}
    alert_rule_test:
      - {eval_time: 30m, alertname: ConsortiaWebhooksLate}
      - eval_time: 50m
        alertname: ConsortiaWebhooksLate
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: 250 webhooks are waiting to be delivered.}

  - name: a certificate is reported in its last week
    interval: 1m
    input_series:
      - {series: 'consortia_certificate_expiry_timestamp_seconds{job="consortia",use="server"}', values: 606000x40}
      - {series: 'consortia_certificate_expiry_timestamp_seconds{job="consortia",use="authority"}', values: 9000000x40}
    alert_rule_test:
      - {eval_time: 25m, alertname: ConsortiaCertificateExpiring}
      - eval_time: 35m
        alertname: ConsortiaCertificateExpiring
        exp_alerts:
          - exp_labels: {severity: warning, use: server}
            exp_annotations: {summary: The internal server certificate has less than a week left.}
