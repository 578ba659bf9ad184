#!/usr/bin/env bash
# Runs tests against an addon built with sanitizers (Linux). The first argument chooses them:
#   memory    ASan and UBSan, on all tests but those of the package
#   threads   ThreadSanitizer, on the tests of the scheduler and of the option `threads`
# Further arguments name other tests instead.
set -euo pipefail
cd "$(dirname "$0")/.."

kind=$1
shift
if [ "$kind" = memory ]; then
  sanitizers=address,undefined runtime=libasan.so
else
  sanitizers=thread runtime=libtsan.so
  [ $# -gt 0 ] || set -- test/concurrency thread
fi
node scripts/build.mjs --sanitize=$sanitizers

# Node is not instrumented, so the runtime is preloaded; and Node does not free everything at exit.
export SYMPLECT_ADDON=$PWD/build/${sanitizers/,/-}/Release/symplect.node
export ASAN_OPTIONS=detect_leaks=0:detect_stack_use_after_return=1:allocator_may_return_null=1
export UBSAN_OPTIONS=print_stacktrace=1
export TSAN_OPTIONS=halt_on_error=1:allocator_may_return_null=1:suppressions=$PWD/scripts/tsan.supp
WORKER_PRELOAD="$(cc -print-file-name=$runtime) $(cc -print-file-name=libstdc++.so)" \
  exec node node_modules/vitest/vitest.mjs run --exclude 'test/package/**' "$@"
