# Type six characters that come in quick succession. `Pauses` is easier with a screen reader.
apiVersion: captchapool.io/v1alpha1
kind: CaptchaPool
metadata:
  name: alphanumeric
spec:
  challenge:
    design: Alphanumeric
    length: 6
    gapMilliseconds: 400
  perturbation: # far cheaper than the default recipe; docs/designs.md measures this one
    steps: 9
    alpha: 100
    targets:
      - openai/whisper-tiny
      - openai/whisper-base
  storage:
    bucket: captchas
    credentialsSecretRef:
      name: s3
