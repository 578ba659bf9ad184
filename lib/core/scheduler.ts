// Runs requests off the event loop, at most one for each core at a time.
import { availableParallelism } from 'node:os';
import { SymplectError } from './errors';
import { addon } from './native';

const waiting = new Set<() => void>();
let running = 0;

function startWaiting(): void {
  for (const start of waiting) {
    if (running >= availableParallelism()) return;
    waiting.delete(start);
    start();
  }
}

/** The reply to a request, with its attachments. An `onProgress` that throws cancels it. */
export function submit(
  request: Float64Array,
  signal?: AbortSignal,
  onProgress?: (fraction: number) => void,
): Promise<Float64Array[]> {
  return new Promise((resolve, reject: (reason: unknown) => void) => {
    signal?.throwIfAborted();
    let cancel: (() => void) | undefined;
    let stopped = false;
    const stop = (reason: unknown): void => {
      stopped = true;
      signal?.removeEventListener('abort', abort);
      waiting.delete(start);
      cancel?.();
      reject(reason);
    };
    const abort = (): void => {
      stop(signal?.reason);
    };
    const progress = (fraction: number): void => {
      try {
        if (!stopped) onProgress?.(fraction);
      } catch (error) {
        stop(error);
      }
    };
    const start = (): void => {
      running++;
      cancel = addon.start(request, progress, (arrays) => {
        running--;
        signal?.removeEventListener('abort', abort);
        if (arrays) resolve(arrays);
        else reject(new SymplectError('TOO_LARGE', 'there is no memory left for the result'));
        startWaiting();
      });
    };
    signal?.addEventListener('abort', abort);
    waiting.add(start);
    startWaiting();
  });
}
