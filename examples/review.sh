#!/bin/sh
# Fails if a policy is new, wider, different or broken since the commit $BASE.
set -eu

old=$(mktemp -d)
git archive "${BASE:?name the commit to compare with}" | tar -x -C "$old"
mkdir -p "$old/policies" policies
r2mint diff "$old/policies" policies
