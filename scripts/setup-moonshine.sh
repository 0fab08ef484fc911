#!/usr/bin/env bash
# Puts Moonshine tiny and its licence in the cache, from its maker's wheel, which is pinned by checksum.
# The generator looks for it beside its libraries.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
# shellcheck source=scripts/env.sh
. "$root/scripts/env.sh"

folder="$CAPTCHAPOOL_CACHE/moonshine-tiny"
mkdir -p "$LIBTORCH/lib"
[ -L "$LIBTORCH/lib/moonshine-tiny" ] || ln --symbolic ../../moonshine-tiny "$LIBTORCH/lib"
[ -d "$folder" ] && exit
echo "Fetching Moonshine tiny into $folder (once)"
work=$(mktemp -d "$folder.XXXXXX")
trap 'rm -rf "$work"' EXIT
python3 -m pip download --quiet --no-cache-dir --no-deps --require-hashes --only-binary :all: \
  --platform manylinux_2_34_x86_64 --python-version 3.11 --dest "$work" \
  --requirement "$root/scripts/wheels/moonshine.txt"
python3 -m zipfile --extract "$work"/*.whl "$work"
model="$work/moonshine_voice/assets/tiny-en"
cp "$work"/*.dist-info/licenses/LICENSE "$model"
# The folder appears whole, so it also marks the work as done.
mv --no-target-directory "$model" "$folder"
