#!/usr/bin/env bash
# Installs the packages of package-lock.json in the cache, and links node_modules to them.
set -euo pipefail
cd "$(dirname "$0")/.."
# shellcheck source=scripts/env.sh
. scripts/env.sh

# Debian 12's own Node is too old for Playwright and ESLint, so it is not installed for you.
version=$(node --version 2>/dev/null) || version=
if ! command -v npm >/dev/null || ! printf '%s\n' v20.19 "$version" | sort --version-sort --check=quiet; then
  echo "Install Node 20.19 or later, with npm, first. Found: ${version:-none}." >&2
  exit 1
fi
folder="$CAPTCHAPOOL_CACHE/node-$(sha256sum <package-lock.json | cut -c1-12)"
if [ ! -e "$folder/done" ]; then
  install -D --mode=644 --target-directory "$folder" package.json package-lock.json
  npm ci --prefix "$folder" --ignore-scripts --no-audit --no-fund --loglevel=error
  touch "$folder/done"
fi
# A folder that `npm install` made is the developer's own.
if [ -L node_modules ] || [ ! -d node_modules ]; then
  ln -sfn "$folder/node_modules" node_modules
fi
