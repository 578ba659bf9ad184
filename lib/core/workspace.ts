// The memory of synchronous calls. The first touch of a fresh page can cost more than the arithmetic
// on it, so one array is kept from call to call: the request at its start, and the routine's arena
// after that. A large one is held weakly, and the garbage collector takes it once the calls stop.

const MOST_DOUBLES = 2 ** 26;

const small = new Float64Array(16384);
let large: WeakRef<Float64Array> | undefined;
let wanted = 0;

/** An array that recent calls would have fitted in. No user code may run while it is in use. */
export function workspace(): Float64Array {
  if (wanted <= small.length) return small;
  let array = large?.deref();
  if (array && array.length >= wanted) return array;
  try {
    // Growing by half at least bounds what a long run of ever larger calls leaves behind.
    array = new Float64Array(Math.min(Math.max(wanted, 1.5 * (array?.length ?? 0)), MOST_DOUBLES));
  } catch {
    return small; // the call then allocates what it needs, and reports its own failure
  }
  large = new WeakRef(array);
  return array;
}

/** Notes what the latest call needed. */
export function expectAgain(peakBytes: number): void {
  wanted = Math.min(Math.ceil(peakBytes / 8) + 64, MOST_DOUBLES);
}
