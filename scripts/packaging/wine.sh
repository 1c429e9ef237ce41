# shellcheck shell=bash
# Wine, for running the Windows build. Source it after toolchain.sh.

export WINEPREFIX=$PWD/target/package/wine WINEDEBUG=-all WINEDLLOVERRIDES='mscoree,mshtml,winemenubuilder.exe='

# Wine needs the page at 0x7ffe0000, and Debian's build does not reserve it. A heap at a random address
# sometimes lies there, and the program then exits with 1 before it starts.
with_fixed_addresses=("$(command -v setarch)" --addr-no-randomize)

prepare_wine() {
    install_debian_packages wine wine64
    local stub=$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll
    [[ -f $stub ]] && return

    scripts/loopback-only.sh "${with_fixed_addresses[@]}" sh -c 'wineboot --init && wineserver --wait'

    # Rust asks this library for random bytes. Windows 10 has it, and Wine 8 does not.
    printf 'EXPORTS\nProcessPrng=advapi32.SystemFunction036\n' > "$WINEPREFIX/stub.def"
    x86_64-w64-mingw32-gcc -shared "$WINEPREFIX/stub.def" -o "$stub"
}
