#!/usr/bin/env bash
# Runs the tests of a profile in .config/nextest.toml. Usage: test.sh PROFILE CARGO_FLAG...
# FILTER picks tests by a part of their name, and CASE picks cases of the cluster test.
set -euo pipefail
cd "$(dirname "$0")/.."
# shellcheck source=scripts/env.sh
. scripts/env.sh

profile=$1
shift
# More tests than cores, since many only wait.
options=(--profile "$profile" --no-tests fail --test-threads "$(($(nproc) + 4))")

if [ -n "${CASE:-}" ] && [ -n "${FILTER:-}" ]; then
  echo "Give CASE or FILTER, not both." >&2
  exit 2
elif [ -n "${CASE:-}" ]; then
  options+=(--filterset 'test(=the_cases_pass)')
elif [ -n "${FILTER:-}" ]; then
  options+=("$FILTER")
else
  # nextest does not run these.
  cargo test "$@" --doc --quiet
fi

if [ -n "${CAPTCHAPOOL_DATA:-}" ] || [ -d ../shared/data ]; then
  options+=(--run-ignored all)
else
  echo "CAPTCHAPOOL_DATA is not set, so the tests that need recordings are ignored."
  options+=(--status-level skip)
fi

# By default libtorch's threads spin while they wait, on a core that another test could use.
export OMP_WAIT_POLICY=passive
exec "$CAPTCHAPOOL_CACHE/bin/cargo-nextest" nextest run "$@" "${options[@]}"
