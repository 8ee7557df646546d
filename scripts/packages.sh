# Sourced by the other scripts: the Debian and Ubuntu packages, and how to get those that are missing.

build_packages=(build-essential cmake pkg-config libhdf5-dev libcgal-dev libinih-dev librandom123-dev
    zlib1g-dev libfftw3-dev libcminpack-dev libcairo2-dev libsuitesparse-dev libarpack2-dev
    liblapack-dev libopenblas0-serial fonts-dejavu-core gnuplot-nox ffmpeg)
test_packages=(libcmocka-dev libsimde-dev python3-pytest python3-h5py python3-scipy python3-mdanalysis
    python3-vtk9 python3-pil python3-matplotlib evolver-nox man-db file dpkg-dev)
clang_packages=(clang libomp-dev libclang-rt-dev)
lint_packages=("${clang_packages[@]}" clang-format clang-tidy flake8 mypy)

install_packages() {
    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian or Ubuntu. If the build fails, install the equivalents of: $*" >&2
        return
    fi
    local package missing=()
    for package in "$@"; do
        [[ $(dpkg-query -W -f '${Status}' "$package" 2>/dev/null) == *"ok installed"* ]] ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0

    local as_root=()
    if ((EUID != 0)); then
        if ! command -v sudo >/dev/null || ! { sudo -n true 2>/dev/null || { [[ -t 0 ]] && sudo -v; }; }; then
            echo "Some packages are missing, and installing them needs root. Ask for:" >&2
            echo "  apt-get install ${missing[*]}" >&2
            exit 1
        fi
        as_root=(sudo)
    fi
    echo "Installing ${missing[*]}" >&2
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}
