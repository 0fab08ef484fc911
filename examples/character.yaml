# Count one character among ten. A blind guess passes 1 clip in 11.
apiVersion: captchapool.io/v1alpha1
kind: CaptchaPool
metadata:
  name: character
spec:
  challenge:
    design: Character
    length: 10
    maxBlindGuess: 0.01 # so a visitor answers two clips in a row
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
