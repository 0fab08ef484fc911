{{- $name := include "captchapool.fullname" . -}}
apiVersion: apps/v1
kind: Deployment
metadata:
  name: {{ $name }}
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "captchapool.labels" . | nindent 4 }}
  {{- with .Values.deploymentAnnotations }}
  annotations: {{- toYaml . | nindent 4 }}
  {{- end }}
spec:
  replicas: {{ int .Values.replicaCount }}
  selector:
    matchLabels: {{- include "captchapool.selectorLabels" . | nindent 6 }}
  template:
    metadata:
      labels: {{- include "captchapool.labelsWith" (list . .Values.podLabels) | nindent 8 }}
      {{- with .Values.podAnnotations }}
      annotations: {{- toYaml . | nindent 8 }}
      {{- end }}
    spec:
      serviceAccountName: {{ include "captchapool.serviceAccountName" . }}
      enableServiceLinks: false
      {{- /* Running reconciles get 20 s, and the Lease is released after them. */}}
      terminationGracePeriodSeconds: 30
      {{- with .Values.podSecurityContext }}
      securityContext: {{- toYaml . | nindent 8 }}
      {{- end }}
      {{- with .Values.image.pullSecrets }}
      imagePullSecrets:
        {{- range . }}
        - name: {{ quote . }}
        {{- end }}
      {{- end }}
      containers:
        - name: operator
          image: {{ include "captchapool.image" (list . .Values.image) | quote }}
          imagePullPolicy: {{ .Values.image.pullPolicy }}
          command: [captchapool-operator]
          args:
            - run
            - "--generator-image={{ include "captchapool.image" (list . .Values.generator.image) }}"
            - "--generator-cuda-image={{ include "captchapool.image" (list . .Values.generator.cudaImage) }}"
            {{- /* `helm upgrade --reuse-values` from a chart without gateways leaves this unset. */}}
            {{- with .Values.gateway }}
            - "--gateway-image={{ include "captchapool.image" (list $ .image) }}"
            {{- with .sip }}
            - "--sip-service-type={{ .serviceType | default "ClusterIP" }}"
            {{- range .allowedNetworks }}
            - "--allow-sip-network={{ . }}"
            {{- end }}
            {{- end }}
            {{- end }}
            {{- range .Values.generator.pullSecrets }}
            - "--generator-pull-secret={{ . }}"
            {{- end }}
            {{- range .Values.watchNamespaces }}
            - "--watch-namespace={{ . }}"
            {{- end }}
            {{- range .Values.allowedEndpoints }}
            - "--allow-endpoint={{ . }}"
            {{- end }}
            {{- if .Values.allowAmbientCredentials }}
            - "--allow-ambient-credentials"
            {{- end }}
            {{- /* A plain `if` would take 0, which forbids GPUs, for no cap. */}}
            {{- if not (kindIs "invalid" .Values.maxGPUs) }}
            - "--max-gpus={{ int .Values.maxGPUs }}"
            {{- end }}
            - "--gpu-runtime-class={{ .Values.gpuRuntimeClass }}"
            - "--poll-interval={{ .Values.pollInterval }}"
            - "--listen={{ eq .Values.ipFamily "IPv6" | ternary "[::]" "0.0.0.0" }}:{{ int .Values.port }}"
            - "--lease-name={{ $name }}"
            - "--lease-seconds={{ int .Values.leaseSeconds }}"
          env:
            - name: POD_NAME
              valueFrom:
                fieldRef:
                  fieldPath: metadata.name
            - name: POD_NAMESPACE
              valueFrom:
                fieldRef:
                  fieldPath: metadata.namespace
            - name: RUST_LOG
              value: {{ quote .Values.logLevel }}
            {{- with .Values.extraEnv }}
            {{- toYaml . | nindent 12 }}
            {{- end }}
          ports:
            - name: http
              containerPort: {{ int .Values.port }}
              protocol: TCP
          livenessProbe:
            httpGet:
              path: /healthz
              port: http
            periodSeconds: 20
            timeoutSeconds: 5
          readinessProbe:
            httpGet:
              path: /readyz
              port: http
            periodSeconds: 5
            timeoutSeconds: 3
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          {{- with .Values.resources }}
          resources: {{- toYaml . | nindent 12 }}
          {{- end }}
          {{- with .Values.extraVolumeMounts }}
          volumeMounts: {{- toYaml . | nindent 12 }}
          {{- end }}
      {{- with .Values.extraVolumes }}
      volumes: {{- toYaml . | nindent 8 }}
      {{- end }}
      {{- with .Values.priorityClassName }}
      priorityClassName: {{ quote . }}
      {{- end }}
      {{- with .Values.nodeSelector }}
      nodeSelector: {{- toYaml . | nindent 8 }}
      {{- end }}
      {{- with .Values.tolerations }}
      tolerations: {{- toYaml . | nindent 8 }}
      {{- end }}
      {{- with .Values.topologySpreadConstraints }}
      topologySpreadConstraints: {{- toYaml . | nindent 8 }}
      {{- end }}
      affinity:
        {{- if .Values.affinity }}
        {{- toYaml .Values.affinity | nindent 8 }}
        {{- else }}
        podAntiAffinity:
          preferredDuringSchedulingIgnoredDuringExecution:
            - weight: 100
              podAffinityTerm:
                topologyKey: kubernetes.io/hostname
                labelSelector:
                  matchLabels: {{- include "captchapool.selectorLabels" . | nindent 20 }}
        {{- end }}
