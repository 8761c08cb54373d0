#!/usr/bin/env bash
# Unpack LLVM's OpenMP runtime for macOS into a folder, since Apple's compiler comes without one.
# A wheel carries a copy. So this takes the old build from conda-forge that scikit-learn's wheels
# have: Homebrew's runs only on the version of macOS that it was built for.
set -euo pipefail
folder=$1
case $(uname -m) in
  arm64) build=osx-arm64/llvm-openmp-11.1.0-hf3c4609_1 ;;
  *) build=osx-64/llvm-openmp-11.1.0-hda6cdc1_1 ;;
esac
mkdir -p "$folder"
curl --fail --location --silent --show-error \
  "https://anaconda.org/conda-forge/llvm-openmp/11.1.0/download/$build.tar.bz2" |
  tar -xjf - -C "$folder"
