#!/bin/sh
# Fails if a policy is new, wider, different or broken since the commit $BASE.
set -eu

base=$(mktemp -d)
git archive "$BASE" | tar -x -C "$base"
mkdir -p "$base/policies" policies
r2mint diff "$base/policies" policies
