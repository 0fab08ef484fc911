# The pool of `make drift-demo`. Its recipe is cut down until two cores can run the whole race, so it
# is much weaker than the default, and its maxSRoA is what so small a sample can decide.
apiVersion: captchapool.io/v1alpha1
kind: CaptchaPool
metadata:
  name: drift
spec:
  size: 100
  source:
    synthesized:
      voices: [en_US-john-medium]
  perturbation:
    epsilon: 450
    steps: 12
    alpha: 120
    randomCleanUps: false
    bpda:
      enabled: false
    targets: [openai/whisper-tiny]
  admission:
    minSTOI: 0.8
  evaluation:
    judges: [openai/whisper-base]
    cleanUps: None
    sample: 30
    maxSample: 30
    maxSRoA: 0.2
    shadowAttacker:
      model: openai/whisper-tiny
      clips: 100
  retraining:
    coolDown: 1m
    canaryClips: 20
  storage:
    bucket: captchas
    endpoint: http://127.0.0.1:18333
    credentialsSecretRef:
      name: s3
    batchSize: 10
  jobs:
    parallelism: 1
    models:
      claimName: models
