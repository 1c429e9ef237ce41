#!/usr/bin/env bash
# Runs a command with the made-up parent of a stand-in, which lasts as long as the command does.
#
#   scripts/beside-stand-in.sh STAND_IN_BINARY COMMAND...
set -euo pipefail

folder=$(mktemp -d)
TMPDIR=$folder "$1" > "$folder/parent" 2> /dev/null < /dev/null &
stand_in=$!
trap 'kill "$stand_in"; rm -rf "$folder"' EXIT

until grep -qs SECRET "$folder/parent"; do
    kill -0 "$stand_in"
    sleep 0.1
done

mapfile -t parent < <(sed 's/^export //' "$folder/parent")
env "${parent[@]}" AWS_EC2_METADATA_DISABLED=true "${@:2}"
