#!/usr/bin/env bash
# Puts libtorch and ONNX Runtime in the cache, from wheels that are pinned by checksum. The CUDA
# libraries are added if GPU=1, or if GPU is unset and the machine has an NVIDIA GPU.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
# shellcheck source=scripts/env.sh
. "$root/scripts/env.sh"

if [ "$(uname -sm)" != "Linux x86_64" ]; then
  echo "The generator needs Linux on x86-64, and this is $(uname -sm)." >&2
  exit 2
fi

# unpack FLAVOUR LIST...
unpack() {
  local flavour=$1 options=() list platform
  shift
  # The list of libraries is written last, so it also marks the work as done.
  [ -s "$LIBTORCH/$flavour.txt" ] && [ -d "$LIBTORCH/licences/$flavour" ] && return
  rm -f "$LIBTORCH/$flavour.txt"
  echo "Fetching libtorch and ONNX Runtime for $flavour (once)"
  for list in "$@"; do options+=(--requirement "$root/scripts/wheels/$list.txt"); done
  for platform in _2_28 _2_27 _2_25 _2_18 _2_17 _2_12 2014; do options+=(--platform "manylinux${platform}_x86_64"); done
  mkdir -p "$LIBTORCH"
  python3 -m pip download --quiet --no-cache-dir --no-deps --require-hashes --only-binary :all: \
    --python-version 3.11 --dest "$LIBTORCH/wheels" "${options[@]}"
  python3 "$root/scripts/unpack_wheels.py" "$flavour" "$LIBTORCH/wheels" "$LIBTORCH" >"$LIBTORCH/unpacked"
  rm -r "$LIBTORCH/wheels"
  mv "$LIBTORCH/unpacked" "$LIBTORCH/$flavour.txt"
}

unpack cpu cpu
if [ "${GPU:-}" = 1 ] || { [ -z "${GPU:-}" ] && nvidia-smi -L >/dev/null 2>&1; }; then
  unpack cuda cpu cuda
fi
