# Pick pictures from nine, for people who cannot hear. A blind guess passes 1 grid in 372. The first
# run trains the generator of tiles, which takes about a quarter of an hour on two cores.
apiVersion: captchapool.io/v1alpha1
kind: CaptchaPool
metadata:
  name: grid
spec:
  challenge:
    design: Grid
  storage:
    bucket: captchas
    credentialsSecretRef:
      name: s3
