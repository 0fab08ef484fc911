{{- if .Values.serviceMonitor.enabled }}
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: {{ include "captchapool.fullname" . }}
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "captchapool.labelsWith" (list . .Values.serviceMonitor.labels) | nindent 4 }}
spec:
  selector:
    matchLabels: {{- include "captchapool.selectorLabels" . | nindent 6 }}
  endpoints:
    - port: http
      interval: {{ .Values.serviceMonitor.interval }}
      # Keeps each pool's namespace, which would otherwise give way to the operator's.
      honorLabels: true
{{- range $program := list "generator" "gateway" "listener" }}
---
apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
metadata:
  name: {{ include "captchapool.fullname" $ }}-{{ $program }}
  namespace: {{ $.Release.Namespace | quote }}
  labels: {{- include "captchapool.labelsWith" (list $ $.Values.serviceMonitor.labels) | nindent 4 }}
spec:
  namespaceSelector:
    {{- with $.Values.watchNamespaces }}
    matchNames: {{- toYaml . | nindent 6 }}
    {{- else }}
    any: true
    {{- end }}
  selector:
    matchLabels:
      app.kubernetes.io/name: captchapool-{{ $program }}
      app.kubernetes.io/managed-by: captchapool-operator
  podMetricsEndpoints:
    - port: metrics
      interval: {{ $.Values.serviceMonitor.interval }}
      {{- /* A gateway labels its own series with the pool, so a target label would only clash. */}}
      {{- if ne $program "gateway" }}
      relabelings:
        # The annotation has the whole name; the label of the same key may be shortened.
        - action: replace
          sourceLabels: [__meta_kubernetes_pod_annotation_captchapool_io_pool]
          targetLabel: pool
      {{- end }}
{{- end }}
{{- end }}
