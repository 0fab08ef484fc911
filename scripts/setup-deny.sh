#!/usr/bin/env bash
# Links cargo-deny into $CAPTCHAPOOL_CACHE/bin: conda-forge's build where micromamba is installed,
# and otherwise one compiled from its crate.
set -euo pipefail
# shellcheck source=scripts/env.sh
. "$(dirname "$0")/env.sh"

version=0.19.0
folder="$CAPTCHAPOOL_CACHE/tools/cargo-deny-$version"

download() {
  command -v micromamba >/dev/null &&
    micromamba create --quiet --yes --prefix "$folder" --override-channels --channel conda-forge "cargo-deny=$version"
}

compile() {
  echo "Building cargo-deny (once; this takes minutes)"
  # Unoptimised it compiles sooner. Its own target folder is temporary, unlike the project's.
  env -u CARGO_TARGET_DIR CARGO_PROFILE_DEV_DEBUG=false \
    cargo install --quiet --locked --debug --root "$folder" "cargo-deny@$version"
}

if [ ! -x "$folder/bin/cargo-deny" ]; then
  rm -rf "$folder"
  download || compile
fi
mkdir -p "$CAPTCHAPOOL_CACHE/bin"
ln -sfn "$folder/bin/cargo-deny" "$CAPTCHAPOOL_CACHE/bin/cargo-deny"
