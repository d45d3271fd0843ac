# shellcheck shell=bash
# What the scripts share: the project's folder, the tool cache, and Debian packages without root.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
cache=${XDG_CACHE_HOME:-$HOME/.cache}/h5img
export root cache

die() {
    echo "${0##*/}: $*" >&2
    exit 1
}

# once NAME COMMAND...: has COMMAND fill the folder $cache/NAME, given as its last argument, unless
# it has done so before. An attempt that was cut short starts afresh, and concurrent callers wait.
once() {
    local folder=$cache/$1
    shift
    [[ -e $folder/.complete ]] && return
    mkdir -p "$cache"
    (
        flock 9
        [[ -e $folder/.complete ]] && exit
        echo "installing $folder" >&2
        rm -rf "$folder"
        mkdir "$folder"
        "$@" "$folder" >&2 </dev/null
        touch "$folder/.complete"
    ) 9>"$folder.lock"
}

# alone COMMAND...: for installers that must not run side by side.
alone() {
    mkdir -p "$cache"
    flock --close "$cache/installer.lock" "$@"
}

# use_static_flags: from here on, cargo builds stripped and statically linked programs.
use_static_flags() {
    # Naming the target keeps the static flag away from procedural macros, which must stay dynamic.
    CARGO_BUILD_TARGET=$(rustc --print host-tuple)
    export CARGO_BUILD_TARGET RUSTFLAGS="${RUSTFLAGS:-} -C target-feature=+crt-static -C strip=symbols"
    # Rust links this target with lld, which can merge functions that came out the same.
    [[ $CARGO_BUILD_TARGET == x86_64-unknown-linux-gnu ]] || return 0
    RUSTFLAGS+=" -C link-arg=-Wl,--icf=all"
    # Cargo links in the project's folder.
    RUSTFLAGS+=" -C link-arg=-Wl,--script=scripts/no-unwind-tables.ld,--no-eh-frame-hdr"
    # Packed relocations take a fiftieth of the room, but an older C library would not apply them.
    if printf 'glibc 2.36\n%s\n' "$(getconf GNU_LIBC_VERSION)" | sort --version-sort --check=quiet; then
        RUSTFLAGS+=" -C link-arg=-Wl,-z,pack-relative-relocs"
    fi
}

# unpack_debs "PACKAGE..." FOLDER: unpacks exactly those packages, leaving the system as it is.
unpack_debs() {
    local packages deb
    read -ra packages <<<"$1"
    (cd "$2" && alone apt-get download -qq -o APT::Sandbox::User="$(id -un)" "${packages[@]}") ||
        die "cannot download $1; run apt-get update, or install it another way"
    for deb in "$2"/*.deb; do
        dpkg -x "$deb" "$2"
        rm "$deb"
    done
}

# unpack_debs_and_needs "PACKAGE..." FOLDER: the same, with the dependencies that the system lacks.
unpack_debs_and_needs() {
    local packages needs
    read -ra packages <<<"$1"
    needs=$(alone apt-get install --simulate --reinstall --no-install-recommends "${packages[@]}" |
        awk '$1 == "Inst" { printf "%s ", $2 }') || die "apt does not offer $1"
    unpack_debs "$needs" "$2"
}

# libraries_in FOLDER: the search path for the shared libraries that were unpacked there.
libraries_in() {
    local triple
    triple=$(uname -m)-linux-gnu
    echo "$1/usr/lib:$1/usr/lib/$triple:$1/lib/$triple${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}"
}

# need TOOL...: fails unless each is on the PATH.
need() {
    local tool
    for tool in "$@"; do
        command -v "$tool" >/dev/null || die "$tool is not installed"
    done
}

# apt_install PACKAGE...: installs those that are missing, which takes root.
apt_install() {
    local package missing=()
    for package in "$@"; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    ((EUID == 0)) || die "install these first: sudo apt-get install ${missing[*]}"
    alone apt-get update -qq
    DEBIAN_FRONTEND=noninteractive alone apt-get install -qq --no-install-recommends -o DPkg::Lock::Timeout=300 \
        "${missing[@]}" >/dev/null
}

# use_judges: installs libhdf5, libtiff, netpbm and h5py, and puts the Python that has h5py first on the PATH.
use_judges() {
    local requirements=$root/tests/judges/requirements.txt venv
    apt_install gcc libc6-dev pkg-config hdf5-tools libhdf5-dev libtiff-tools netcdf-bin netpbm python3-venv unzip
    venv=python-$(cksum <"$requirements" | cut -d ' ' -f 1)
    once "$venv" make_venv "$requirements"
    export PATH=$cache/$venv/bin:$PATH
}

make_venv() {
    python3 -m venv "$2"
    "$2/bin/pip" install --quiet --no-compile --only-binary :all: --requirement "$1"
}
