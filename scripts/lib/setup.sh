# Sourced by the other scripts: packages, the build, and the environment of a run.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
build=${LSWEEPS_BUILD:-$root/build}

build_packages=(g++ cmake ninja-build ccache lld pkg-config openmpi-bin libdeal.ii-dev libmumps-dev libopenblas-dev
  libtbb-dev zlib1g-dev libcairo2-dev fonts-dejavu-core libmatio-dev libnetcdf-dev libnifti2-dev libzip-dev
  python3-dev pybind11-dev python3-numpy python3-scipy)
test_packages=(make numdiff python3-pytest python3-h5py python3-netcdf4 python3-nibabel python3-matplotlib python3-mpi4py
  python3-torch gmsh)
lint_packages=(clang-format clang-tidy flake8 mypy)
manual_packages=(mkdocs mkdocs-material mkdocstrings mkdocstrings-python-handlers python3-pymdownx doxygen
  libjs-katex fonts-katex)
# Debian 13 has none.
if [ -r /etc/debian_version ] && [[ $(</etc/debian_version) == 12* ]]; then test_packages+=(python3-segyio); fi

export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OPENBLAS_NUM_THREADS=1

as_root() {
  if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}

install_missing() {
  # Whoever brings a deal.II brings the rest, and may not be root. CMake says what is missing.
  [ -z "${DEAL_II_DIR:-}" ] || return 0
  if ! command -v apt-get >/dev/null; then
    echo "This is not Debian, so nothing is installed. LSweeps needs what Debian calls: $*" >&2
    return
  fi
  local package missing=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] || missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  echo "Installing ${missing[*]}"
  as_root apt-get update -qq
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# Arguments go to CMake.
configure() {
  local options=()
  if [ ! -f "$build/CMakeCache.txt" ] && command -v ninja >/dev/null; then options=(-G Ninja); fi
  # GNU ld takes half a minute over deal.II's symbols.
  if command -v ld.lld >/dev/null; then options+=(-DCMAKE_{EXE,SHARED,MODULE}_LINKER_FLAGS=-fuse-ld=lld); fi
  cmake -S "$root" -B "$build" "${options[@]}" -DCMAKE_CXX_COMPILER_LAUNCHER="$(command -v ccache)" --log-level=WARNING "$@"
}

# A file that includes deal.II takes about 2 GB to compile.
build_targets() {
  local jobs
  jobs=$(awk -v cores="$(nproc)" '/MemAvailable/ { n = int($2 / 2e6); print n < 1 ? 1 : n < cores ? n : cores }' /proc/meminfo)
  CCACHE_BASEDIR=$root cmake --build "$build" -j "$jobs" --target "$@"
}
