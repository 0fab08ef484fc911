#!/usr/bin/env bash
# Links a cargo subcommand into $CAPTCHAPOOL_CACHE/bin: conda-forge's build where micromamba is
# installed, and otherwise one compiled from its crate. Usage: setup-cargo-tool.sh NAME VERSION
set -euo pipefail
# shellcheck source=scripts/env.sh
. "$(dirname "$0")/env.sh"

name=$1 version=$2
folder="$CAPTCHAPOOL_CACHE/tools/$name-$version"

download() {
  command -v micromamba >/dev/null &&
    micromamba create --quiet --yes --prefix "$folder" --override-channels --channel conda-forge "$name=$version"
}

compile() {
  echo "Building $name (once; this takes minutes)"
  # Unoptimised it compiles sooner. Its own target folder is temporary, unlike the project's.
  env -u CARGO_TARGET_DIR CARGO_PROFILE_DEV_DEBUG=false \
    cargo install --quiet --locked --debug --root "$folder" "$name@$version"
}

if [ ! -x "$folder/bin/$name" ]; then
  rm -rf "$folder"
  download || compile
fi
mkdir -p "$CAPTCHAPOOL_CACHE/bin"
ln -sfn "$folder/bin/$name" "$CAPTCHAPOOL_CACHE/bin/$name"
