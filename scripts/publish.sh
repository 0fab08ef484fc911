#!/usr/bin/env bash
# Builds the images from what `make dist` made, and pushes them and the chart to a registry that
# docker and helm are logged in to. Usage: publish.sh REGISTRY
set -euo pipefail
cd "$(dirname "$0")/.."

fail() {
  echo "$1" >&2
  exit 2
}

[ $# = 1 ] || fail "Usage: $0 REGISTRY, as in registry.example.com/captchapool"
registry=${1%/}
type docker helm >/dev/null 2>&1 || fail "Install Docker and Helm first."
[ -d target/dist/captchapool-cpu ] || fail "Run make dist first."
tag=$(sed -n 's/^appVersion: //p' charts/captchapool/Chart.yaml)

images=(operator gateway generator)
if [ -d target/dist/captchapool-cuda ]; then
  images+=(generator-cuda)
else
  echo "Leaving out the image for GPUs, which needs make dist GPU=1."
fi

# Nothing is pushed until every image has started, and the chart goes last since it names them.
for image in "${images[@]}"; do
  docker build --pull --build-arg "BASE=${BASE:-debian:12-slim}" \
    --file "containers/$image.Containerfile" --tag "$registry/$image:$tag" .
  version=$(docker run --rm --network none "$registry/$image:$tag" --version)
  [ "${version##* }" = "$tag" ] || fail "The $image image holds $version, but the chart's appVersion is $tag."
done
rm -rf target/dist/chart
scripts/package-chart.sh "$registry" target/dist/chart

for image in "${images[@]}"; do
  docker push "$registry/$image:$tag"
done
helm push target/dist/chart/*.tgz "oci://$registry/charts"
