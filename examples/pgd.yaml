# PGD on sentences, spelt out. It is louder than the default recipe, and takes three times the passes.
apiVersion: captchapool.io/v1alpha1
kind: CaptchaPool
metadata:
  name: pgd
spec:
  size: 1000
  perturbation:
    method: PGD
    epsilon: 350 # 16-bit sample units, as is alpha
    adaptiveEpsilon: true
    steps: 50
    alpha: 40
    loss: Encoder
    momentum: 0.9
    randomStart: true
    randomCleanUps: true
    bpda:
      enabled: true
      quantization: 1024
    targets:
      - openai/whisper-tiny
      - openai/whisper-base
      - facebook/wav2vec2-base-960h
  storage:
    bucket: captchas
    credentialsSecretRef:
      name: s3
