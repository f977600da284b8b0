#!/usr/bin/env bash
# The Debian package names its dependencies, and its contents build a program.
# shellcheck source=tests/package/common.sh
source "$(dirname "$0")/common.sh"

cpack --config "$build_dir/CPackConfig.cmake" -B "$PWD/packages"
deb=$(echo packages/exprb_"$version"_*.deb)
[[ $(dpkg-deb --field "$deb" Depends) == *libsundials-dev* ]] || fail "$deb does not need SUNDIALS."

dpkg-deb --extract "$deb" root
with_cmake from-deb C exprb::exprb "$c_sources" -DCMAKE_PREFIX_PATH="$PWD/root/usr"
with_pkg_config "$PWD/root/usr" "$CC" exprb "$c_sources"
use_launcher "$PWD/root/usr"
