/** How a synchronous call ends, as `Promise.allSettled` would give it. */
export function outcomeOf(action) {
  try {
    return { status: 'fulfilled', value: action() };
  } catch (reason) {
    return { status: 'rejected', reason };
  }
}
