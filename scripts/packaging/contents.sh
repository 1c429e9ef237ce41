# shellcheck shell=bash
# What goes into a package beside the program. Source it from the top of the checkout. It also runs on macOS.

dist=$PWD/target/dist
# shellcheck disable=SC2034 # For the scripts that source this.
version=$(sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)

# The last commit's time, so that a package does not depend on the day it is built.
SOURCE_DATE_EPOCH=${SOURCE_DATE_EPOCH:-$(git log -1 --format=%ct)}
export SOURCE_DATE_EPOCH

# write_shell_files PROGRAM FOLDER, where PROGRAM is an r2mint that runs here.
write_shell_files() {
    "$1" __write-man-pages "$2/man"

    mkdir -p "$2/completions"
    "$1" completions bash > "$2/completions/r2mint.bash"
    "$1" completions zsh > "$2/completions/_r2mint"
    "$1" completions fish > "$2/completions/r2mint.fish"
    "$1" completions powershell > "$2/completions/r2mint.ps1"
}

# third_party_licences TARGET [FILE...] prints the licences of all that is linked in, and each text once.
third_party_licences() {
    local target=$1 crates name crate_version file
    crates=$("${CARGO:-cargo}" tree --locked --edges normal,no-proc-macro --target "$target" --prefix none \
        --format '{p}: {l}' | sed 's/ (\*)$//' | grep -v '^r2mint ' | sort -u)
    printf 'r2mint is built from the Rust standard library (MIT OR Apache-2.0) and these crates:\n\n%s\n' "$crates"

    local files=("${@:2}")
    while read -r name crate_version _; do
        crate_version=${crate_version#v}
        while IFS= read -r file; do files+=("$file"); done < <(
            find "${CARGO_HOME:-$HOME/.cargo}"/registry/src/*/"$name-${crate_version%:}" -maxdepth 3 -type f \
                \( -iname 'licen[sc]e*' -o -iname 'copying*' -o -iname 'notice*' \) ! -name '*.rs' | sort
        )
    done <<< "$crates"

    local seen="" sum
    for file in "${files[@]}"; do
        sum=$(cksum < "$file")
        [[ $seen == *"<$sum>"* ]] && continue
        seen+="<$sum>"

        printf '\n==== %s\n\n' "$(sed -E 's,.*/(registry/src/[^/]*|site-packages|share/doc)/,,' <<< "$file")"
        cat "$file"
    done
}

# gather FOLDER PROGRAM SHELL_FILES LICENCES makes the folder that an archive holds.
gather() {
    rm -rf "$1"
    mkdir -p "$1"
    cp -R "$2" "$3"/* README.md CHANGELOG.md LICENSE-APACHE LICENSE-MIT docs examples policies "$1"
    cp "$4" "$1/LICENSE-THIRD-PARTY"
}

write_checksums() {
    (cd "$dist" && shasum --algorithm 256 r2mint* > SHA256SUMS)
}
