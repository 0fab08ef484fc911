# A preview of the next default: see docs/editions.md.
apiVersion: captchapool.io/v1alpha1
kind: CaptchaPool
metadata:
  name: edition-2
spec:
  edition: 2
  perturbation:
    epsilon: 700 # 16-bit sample units
    steps: 36 # The tuned target adds a third more.
    alpha: 80
    bpda:
      quantization: 1024
  storage:
    bucket: captchas
    credentialsSecretRef:
      name: s3
