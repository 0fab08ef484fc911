# Count one kind of sound among ten. A blind guess passes 1 clip in 11.
apiVersion: captchapool.io/v1alpha1
kind: CaptchaPool
metadata:
  name: categories
spec:
  challenge:
    design: Categories
    length: 10
    maxBlindGuess: 0.01 # so a visitor answers two clips in a row
  source:
    corpus:
      uri: s3://captchas/sounds # a folder for each category; --corpus DIR takes its place
  perturbation: # speech recognisers are no threat to sounds, so little is spent on them
    epsilon: 100 # louder hiss is easily taken for rain
    steps: 4
    alpha: 30
    targets:
      - openai/whisper-tiny
  storage:
    bucket: captchas
    credentialsSecretRef:
      name: s3
