# shellcheck shell=bash
# Wine, for running the Windows build. Source it after toolchain.sh.

export WINEPREFIX=$PWD/target/package/wine WINEDEBUG=-all WINEDLLOVERRIDES='mscoree,mshtml,winemenubuilder.exe='

prepare_wine() {
    install_debian_packages wine wine64
    local stub=$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll
    [[ -f $stub ]] && return

    scripts/loopback-only.sh sh -c 'wineboot --init && wineserver --wait'

    # Rust asks this library for random bytes. Windows 10 has it, and Wine 8 does not.
    printf 'EXPORTS\nProcessPrng=advapi32.SystemFunction036\n' > "$WINEPREFIX/stub.def"
    x86_64-w64-mingw32-gcc -shared "$WINEPREFIX/stub.def" -o "$stub"
}
