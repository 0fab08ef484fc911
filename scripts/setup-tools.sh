#!/usr/bin/env bash
# Builds the real services that tests start, from the versions pinned under tests/tools/, and links
# them into $CAPTCHAPOOL_CACHE/bin. Usage: setup-tools.sh [seaweedfs] [kubernetes] [helm]
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
# shellcheck source=scripts/env.sh
. "$root/scripts/env.sh"

# build MODULE NAME PACKAGE [LDFLAGS]
build() {
  local module="$root/tests/tools/$1" name=$2 package=$3 ldflags=${4:-}
  local built
  built="$CAPTCHAPOOL_CACHE/tools/$name-$(sha256sum <"$module/go.mod" | cut -c1-12)"
  if [ "$1" = kubernetes ] && [ -x "${KUBEBUILDER_ASSETS:-/nonexistent}/$name" ]; then
    built="$KUBEBUILDER_ASSETS/$name"
  elif [ ! -x "$built" ]; then
    command -v go >/dev/null || { echo "Building $name needs Go 1.26 or later on PATH." >&2; exit 1; }
    echo "Building $name (once; this takes minutes)"
    # Without inlining and debug data they compile much sooner, and are still fast enough for tests.
    CGO_ENABLED=0 go -C "$module" build -buildvcs=false -gcflags "all=-l -dwarf=false" -ldflags "-s -w $ldflags" \
      -o "$built.part" "$package"
    mv "$built.part" "$built"
  fi
  ln -sfn "$built" "$CAPTCHAPOOL_CACHE/bin/$name"
}

build_kubernetes() {
  local version minor ldflags name stamp=k8s.io/component-base/version
  version=$(grep -oP 'k8s.io/kubernetes \Kv[0-9.]+' "$root/tests/tools/kubernetes/go.mod")
  minor=$(cut -d. -f2 <<<"$version")
  ldflags="-X $stamp.gitVersion=$version -X $stamp.gitMajor=1 -X $stamp.gitMinor=$minor"
  for name in kube-apiserver kube-controller-manager kube-scheduler kubectl; do
    build kubernetes "$name" "k8s.io/kubernetes/cmd/$name" "$ldflags"
  done
  build kubernetes etcd go.etcd.io/etcd/server/v3
}

mkdir -p "$CAPTCHAPOOL_CACHE/tools" "$CAPTCHAPOOL_CACHE/bin"
for tool in "$@"; do
  case $tool in
    seaweedfs) build seaweedfs weed github.com/seaweedfs/seaweedfs/weed ;;
    kubernetes) build_kubernetes ;;
    helm) build helm helm helm.sh/helm/v4/cmd/helm ;;
    *) echo "Unknown tool: $tool" >&2; exit 2 ;;
  esac
done
