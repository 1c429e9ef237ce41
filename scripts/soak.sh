#!/usr/bin/env bash
# Runs `serve` under faults, aborted clients and a rotation, and fails if an object is damaged or anything leaks.
#
#   scripts/soak.sh [SECONDS]   600 unless given; R2MINT_PACKAGED names another program than cargo's debug build
set -euo pipefail
cd "$(dirname "$0")/.."

[[ ${1:-600} =~ ^[1-9][0-9]*$ ]] || { echo "usage: $0 [SECONDS]" >&2 && exit 2; }

cargo test --test it --no-run
SOAK_SECONDS=${1:-600} scripts/loopback-only.sh cargo test --offline --test it -- --ignored --nocapture gateway::soak::
