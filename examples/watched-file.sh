#!/bin/sh
# A container that reads a file which r2mint keeps fresh. The parent stays on the host.
# This suits the AWS CLI and boto3, which read the file again. Give other clients the gateway.
#
# R2_ENDPOINT is https://ACCOUNT_ID.r2.cloudflarestorage.com.
# The folder is mounted, because a renewal replaces the file, and a mount of the file would keep the old one.
set -eu

r2mint mint example:sync-backup --format credential-process -o r2/keys.json
printf '[default]\ncredential_process = cat /r2/keys.json\nregion = auto\nendpoint_url = %s\n' "$R2_ENDPOINT" > r2/config
r2mint mint example:sync-backup --format credential-process -o r2/keys.json --watch &
docker run --rm --user "$(id -u)" -v "$PWD/r2:/r2:ro" -e AWS_CONFIG_FILE=/r2/config amazon/aws-cli s3 ls s3://backups/nightly/
kill $!
