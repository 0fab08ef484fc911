# shellcheck shell=bash
# Where the project keeps what it downloads. Source this to run cargo without make.
export CAPTCHAPOOL_CACHE="${CAPTCHAPOOL_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/captchapool}"
# Cargo runs build scripts in other folders, and the programs keep this path.
[[ $CAPTCHAPOOL_CACHE = /* ]] || CAPTCHAPOOL_CACHE="$PWD/$CAPTCHAPOOL_CACHE"
export LIBTORCH="$CAPTCHAPOOL_CACHE/runtime-torch2.15.0-ort1.32.0"
