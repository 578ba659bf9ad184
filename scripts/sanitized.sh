#!/usr/bin/env bash
# Runs the numerical tests, or the ones named, against an addon built with ASan and UBSan (Linux).
set -euo pipefail
cd "$(dirname "$0")/.."
node scripts/build.mjs --native --sanitize=address,undefined

# Node is not instrumented, so the runtime is preloaded; and Node does not free everything at exit.
export SYMPLECT_ADDON=$PWD/build/address-undefined/Release/symplect.node
export ASAN_OPTIONS=detect_leaks=0:detect_stack_use_after_return=1:allocator_may_return_null=1
export UBSAN_OPTIONS=print_stacktrace=1
LD_PRELOAD="$(cc -print-file-name=libasan.so) $(cc -print-file-name=libstdc++.so)" \
  exec node node_modules/vitest/vitest.mjs run --exclude 'test/package/**' "$@"
