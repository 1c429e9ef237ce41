#!/usr/bin/env bash
# Writes an OCI image archive that holds one program, its C library and the system's certificates. It needs no Docker.
#
#   scripts/packaging/image.sh PROGRAM amd64|arm64 ARCHIVE [LICENCE]...
set -euo pipefail
(($# >= 3)) || { echo "usage: $0 PROGRAM amd64|arm64 ARCHIVE [LICENCE]..." >&2 && exit 2; }
umask 022

program=$1 architecture=$2 archive=$3
version=$(sed -n 's/^version = "\(.*\)"/\1/p' "$(dirname "$0")/../../Cargo.toml")
time=${SOURCE_DATE_EPOCH:-0}
user=65532
oci=application/vnd.oci.image

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
root=$work/root layout=$work/layout

# pack OWNER TAR_ARGUMENT...
pack() { tar --format gnu --sort name --mtime "@$time" --numeric-owner --owner "$1" --group "$1" "${@:2}"; }

digest_of() { sha256sum "$1" | cut -d ' ' -f 1; }

# add_blob FILE MEDIA_TYPE prints the members of its descriptor.
add_blob() {
    install -Dm 644 "$1" "$layout/blobs/sha256/$(digest_of "$1")"
    printf '"mediaType": "%s", "digest": "sha256:%s", "size": %s' "$2" "$(digest_of "$1")" "$(wc -c < "$1")"
}

# The loader, and each library that the program names. Debian has those of another architecture in libc6-*-cross.
add_libraries() {
    local triple=x86_64-linux-gnu folder loader name
    [[ $architecture == amd64 ]] || triple=aarch64-linux-gnu
    folder=/lib/$triple
    [[ -f $folder/libc.so.6 ]] || folder=/usr/$triple/lib

    loader=$(readelf --program-headers "$program" | sed -n 's/.*interpreter: \(.*\)]/\1/p')
    install -D "$folder/${loader##*/}" "$root$loader"
    for name in libc.so.6 $(readelf --dynamic "$program" | sed -n 's/.*(NEEDED).*\[\(.*\)]/\1/p'); do
        install -D "$folder/$name" "$root/lib/$name"
    done
    install -Dm 644 /usr/share/doc/libc6/copyright /usr/share/common-licenses/LGPL-2.1 -t "$root/usr/share/doc/libc6"
}

write_layer() {
    install -D "$program" "$root/usr/bin/r2mint"
    add_libraries
    install -Dm 644 /etc/ssl/certs/ca-certificates.crt -t "$root/etc/ssl/certs"
    (($# == 0)) || install -Dm 644 "$@" -t "$root/usr/share/doc/r2mint"
    mkdir -p "$root"/{etc,run,var/lib}/r2mint

    (cd "$root" && pack 0 --create --file "$work/layer.tar" --exclude run/r2mint --exclude var/lib/r2mint -- *)
    # A new volume takes the owner of the folder that it covers.
    pack "$user" --append --file "$work/layer.tar" --directory "$root" run/r2mint var/lib/r2mint
    gzip -n < "$work/layer.tar" > "$work/layer"
}

write_config() {
    cat > "$work/config" << EOF
{
  "created": "$(date -u -d "@$time" +%FT%TZ)",
  "architecture": "$architecture",
  "os": "linux",
  "config": {
    "User": "$user:$user",
    "Entrypoint": ["/usr/bin/r2mint"],
    "Cmd": ["--help"],
    "Env": ["PATH=/usr/bin", "R2MINT_CONFIG_DIR=/var/lib/r2mint"],
    "ExposedPorts": {"9020/tcp": {}},
    "Labels": {"org.opencontainers.image.version": "$version", "org.opencontainers.image.licenses": "MIT OR Apache-2.0"}
  },
  "rootfs": {"type": "layers", "diff_ids": ["sha256:$(digest_of "$work/layer.tar")"]}
}
EOF
}

write_manifests() {
    local config layer manifest
    config=$(add_blob "$work/config" "$oci.config.v1+json")
    layer=$(add_blob "$work/layer" "$oci.layer.v1.tar+gzip")
    cat > "$work/manifest" << EOF
{"schemaVersion": 2, "mediaType": "$oci.manifest.v1+json", "config": {$config}, "layers": [{$layer}]}
EOF
    manifest=$(add_blob "$work/manifest" "$oci.manifest.v1+json")

    echo '{"imageLayoutVersion": "1.0.0"}' > "$layout/oci-layout"
    cat > "$layout/index.json" << EOF
{
  "schemaVersion": 2,
  "mediaType": "$oci.index.v1+json",
  "manifests": [{
    $manifest,
    "platform": {"architecture": "$architecture", "os": "linux"},
    "annotations": {"org.opencontainers.image.ref.name": "$version", "io.containerd.image.name": "localhost/r2mint:$version"}
  }]
}
EOF

    # What `docker load` reads, unless it keeps its images in containerd.
    cat > "$layout/manifest.json" << EOF
[{
  "Config": "blobs/sha256/$(digest_of "$work/config")",
  "RepoTags": ["localhost/r2mint:$version"],
  "Layers": ["blobs/sha256/$(digest_of "$work/layer")"]
}]
EOF
}

write_layer "${@:4}"
write_config
write_manifests
pack 0 --create --directory "$layout" blobs index.json manifest.json oci-layout > "$archive"
