#!/usr/bin/env bash
# Links the real services that tests start into $CAPTCHAPOOL_CACHE/bin. With micromamba they are
# conda-forge's builds. Otherwise Go compiles newer ones, which is slow. tests/tools/ pins both.
# Usage: setup-tools.sh [seaweedfs] [kubernetes] [helm]
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
# shellcheck source=scripts/env.sh
. "$root/scripts/env.sh"

pins="$root/tests/tools/conda.txt"
prebuilt="$CAPTCHAPOOL_CACHE/tools/conda-$(sha256sum <"$pins" | cut -c1-12)"

fetch_prebuilt() {
  [ ! -e "$prebuilt/complete" ] || return 0
  command -v micromamba >/dev/null || return 1
  echo "Fetching the test services from conda-forge (once)"
  rm -rf "$prebuilt"
  micromamba create --yes --quiet --prefix "$prebuilt" --override-channels --channel conda-forge --file "$pins" &&
    touch "$prebuilt/complete"
}

# provide MODULE NAME PACKAGE [LDFLAGS]
provide() {
  local module="$root/tests/tools/$1" name=$2 package=$3 ldflags=${4:-}
  local built
  built="$CAPTCHAPOOL_CACHE/tools/$name-$(sha256sum <"$module/go.mod" | cut -c1-12)"
  if [ "$1" = kubernetes ] && [ -x "${KUBEBUILDER_ASSETS:-/nonexistent}/$name" ]; then
    built="$KUBEBUILDER_ASSETS/$name"
  elif [ -e "$prebuilt/complete" ]; then
    built="$prebuilt/bin/$name"
  elif [ ! -x "$built" ]; then
    command -v go >/dev/null || { echo "Getting $name needs micromamba, or Go 1.26 or later, on PATH." >&2; exit 1; }
    echo "Building $name (once; this takes minutes)"
    # Without inlining and debug data they compile much sooner, and are still fast enough for tests.
    CGO_ENABLED=0 go -C "$module" build -buildvcs=false -gcflags "all=-l -dwarf=false" -ldflags "-s -w $ldflags" \
      -o "$built.part" "$package"
    mv "$built.part" "$built"
  fi
  ln -sfn "$built" "$CAPTCHAPOOL_CACHE/bin/$name"
}

provide_kubernetes() {
  local version minor ldflags name stamp=k8s.io/component-base/version
  version=$(grep -oP 'k8s.io/kubernetes \Kv[0-9.]+' "$root/tests/tools/kubernetes/go.mod")
  minor=$(cut -d. -f2 <<<"$version")
  ldflags="-X $stamp.gitVersion=$version -X $stamp.gitMajor=1 -X $stamp.gitMinor=$minor"
  for name in kube-apiserver kube-controller-manager kube-scheduler kubectl; do
    provide kubernetes "$name" "k8s.io/kubernetes/cmd/$name" "$ldflags"
  done
  provide kubernetes etcd go.etcd.io/etcd/server/v3
}

mkdir -p "$CAPTCHAPOOL_CACHE/tools" "$CAPTCHAPOOL_CACHE/bin"
fetch_prebuilt || true
for tool in "$@"; do
  case $tool in
    seaweedfs) provide seaweedfs weed github.com/seaweedfs/seaweedfs/weed ;;
    kubernetes) provide_kubernetes ;;
    helm) provide helm helm helm.sh/helm/v4/cmd/helm ;;
    *) echo "Unknown tool: $tool" >&2; exit 2 ;;
  esac
done
