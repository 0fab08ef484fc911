# Type six characters, with time after each to type it.
apiVersion: captchapool.io/v1alpha1
kind: CaptchaPool
metadata:
  name: pauses
spec:
  challenge:
    design: Pauses
    length: 6
    gapMilliseconds: 1250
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
