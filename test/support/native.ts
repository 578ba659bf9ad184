import { runNow } from '../../lib/core/solver';
import { NativeCall } from '../../lib/core/wire';

/** Calls a native routine that has no public solver. */
export const callNative = (routine, args, finish, settings = {}) =>
  runNow({
    call: new NativeCall(routine, args, finish),
    settings: { maxMemory: 2 ** 32, threads: 1, ...settings },
  });
