# Key in four to six digits, on the web or by telephone. See docs/telephone.md for calls.
apiVersion: captchapool.io/v1alpha1
kind: CaptchaPool
metadata:
  name: digits
spec:
  challenge:
    design: Digits
    digits:
      stage: 5
      minCount: 4
      maxCount: 6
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
