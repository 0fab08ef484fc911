#!/usr/bin/env bash
# Lays the programs out with their libraries, and archives that. It runs from wherever it is unpacked.
# Usage: dist.sh PROGRAMS_FOLDER OUTPUT_FOLDER cpu|cuda
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
# shellcheck source=scripts/env.sh
. "$root/scripts/env.sh"

programs=$1 output=$2 flavour=$3
tree="$output/captchapool-$flavour"
rm -rf "$tree"
mkdir -p "$tree/bin" "$tree/lib/captchapool"
for program in captchapool-gateway captchapool-generator captchapool-operator kubectl-captchapool; do
  install --strip "$programs/$program" "$tree/bin"
done
install "$root/operator/kubectl_complete-captchapool" "$tree/bin"
while read -r library; do
  cp "$LIBTORCH/lib/$library" "$tree/lib/captchapool"
done <"$LIBTORCH/$flavour.txt"
cp -r "$root/LICENSE" "$root/README.md" "$root/docs" "$root/examples" "$root/charts" "$tree"
tar --create --owner=0 --group=0 --use-compress-program='gzip -1' --file "$tree.tar.gz" -C "$output" "captchapool-$flavour"
echo "Made $tree.tar.gz"
