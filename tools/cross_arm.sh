#!/usr/bin/env bash
# Build the package for 64-bit ARM in a folder, with a Python there that runs it under QEMU.
# It needs Debian, with gcc-aarch64-linux-gnu, libc6-dev-arm64-cross and qemu-user-static.
set -euo pipefail
cd "$(dirname "$0")/.."
folder=$1
root=$folder/root

if [ ! -d "$root" ]; then
  mkdir -p "$folder"/apt/{lists,archives}/partial
  apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o APT::Sandbox::User="$(id -un)"
    -o Dir::State="$folder/apt" -o Dir::State::status=/dev/null -o Dir::Cache="$folder/apt")
  "${apt[@]}" update
  "${apt[@]}" install --download-only --no-install-recommends python3 libpython3-dev libgomp1 libstdc++6
  for package in "$folder"/apt/archives/*.deb; do dpkg --extract "$package" "$root"; done
fi
version=$(basename "$(readlink -f "$root/usr/bin/python3")")
version=${version#python}
site=$root/usr/lib/python3/dist-packages

# With -0, Python takes this script for its own program, so tests can start `sys.executable`.
cat > "$root/usr/bin/python" <<END
#!/bin/sh
exec qemu-aarch64-static -cpu cortex-a72 -L "$root" -0 "\$0" "$root/usr/bin/python$version" "\$@"
END
chmod +x "$root/usr/bin/python"

cat > "$folder/cross.ini" <<END
[binaries]
c = 'aarch64-linux-gnu-gcc'
strip = 'aarch64-linux-gnu-strip'
python = '$root/usr/bin/python'

[built-in options]
c_args = ['-I$root/usr/include/python$version', '-idirafter', '$root/usr/include',
          '-fopt-info-vec-optimized=$folder/vectorized.txt']

[host_machine]
system = 'linux'
cpu_family = 'aarch64'
cpu = 'aarch64'
endian = 'little'
END

_PYTHON_HOST_PLATFORM=linux-aarch64 pip wheel --quiet --no-deps --wheel-dir "$folder/dist" . \
  -Cbuild-dir="$folder/build" -Csetup-args=--cross-file="$folder/cross.ini" -Csetup-args=-Dopenmp=enabled
pip install --quiet --upgrade --target "$site" --python-version "$version" --only-binary :all: \
  --platform linux_aarch64 --platform manylinux2014_aarch64 --platform manylinux_2_28_aarch64 \
  "$folder"/dist/*.whl pytest pytest-xdist hypothesis threadpoolctl
