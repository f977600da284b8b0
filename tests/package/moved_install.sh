#!/usr/bin/env bash
# An install still works after it has been moved, and owes nothing to the checkout.
# shellcheck source=tests/package/common.sh
source "$(dirname "$0")/common.sh"

cmake --install "$build_dir" --prefix "$PWD/first" > /dev/null
mkdir elsewhere
mv first elsewhere/moved

# They may name SUNDIALS, whose environment can lie inside the checkout.
sundials_prefix=${sundials_dir%/lib*}
installed=$(grep -r '' --include='*.cmake' --include='*.pc' elsewhere)
installed=${installed//"$sundials_prefix/lib"/}
installed=${installed//"$sundials_prefix/include"/}
if grep -F -e "$source_dir/" -e "$build_dir/" -e "$PWD/first" <<< "$installed"; then
  fail "These installed files name the checkout, the build or the first prefix."
fi
use_install "$PWD/elsewhere/moved"

mv elsewhere/moved "elsewhere/with space"
use_launcher "$PWD/elsewhere/with space"
