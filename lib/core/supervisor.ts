// The signal and the progress of one promised or batched call, over all of its tasks.
import { AsyncResource } from 'node:async_hooks';
import { describe, invalid } from './errors';
import { type CommonOptions, isRecord } from './options';
import { cancel, type Listener, submit } from './scheduler';

/** The further options of a promised solver, and of a batch. */
export interface PromiseOptions extends CommonOptions {
  /** Cancels the call, queued or running; the promise is rejected with the signal's reason. */
  signal?: AbortSignal;
  /** Hears the fraction done, which rises to 1. If it throws, the call fails with that error. */
  onProgress?: (fraction: number) => unknown;
}

// A signal gets one listener however many calls share it, since Node warns of more than ten.
const watchers = new WeakMap<AbortSignal, Set<Supervisor>>();

function onAbort(this: AbortSignal): void {
  for (const supervisor of watchers.get(this) ?? []) supervisor.stop(this.reason);
}

function watch(signal: AbortSignal, supervisor: Supervisor): void {
  const supervisors = watchers.get(signal) ?? new Set();
  if (supervisors.size === 0) signal.addEventListener('abort', onAbort);
  watchers.set(signal, supervisors.add(supervisor));
}

function unwatch(signal: AbortSignal, supervisor: Supervisor): void {
  const supervisors = watchers.get(signal);
  supervisors?.delete(supervisor);
  if (supervisors?.size === 0) signal.removeEventListener('abort', onAbort);
}

// Not by `instanceof`, which fails for the signals of another realm.
function isSignal(value: unknown): value is AbortSignal {
  return isRecord(value) && 'aborted' in value && typeof value.addEventListener === 'function';
}

/** `progressed` hears the fraction done of a single request; `delay` is as for `submit`. */
type TaskOptions = Pick<Listener, 'progressed' | 'allocateReplies'> & { delay?: number };

export class Supervisor {
  /** The options that are left for the solver. */
  readonly solverOptions: unknown;
  private readonly signal?: AbortSignal;
  private readonly onProgress?: (fraction: number) => unknown;
  private readonly rejections = new Map<number, (reason: unknown) => void>();
  private reported = 0;
  private stopped?: { reason: unknown };

  /** Throws if the options are wrong or the signal is aborted. Otherwise `close` must follow. */
  constructor(options: unknown) {
    this.solverOptions = options;
    if (!isRecord(options)) return;
    const { signal, onProgress, ...rest } = options;
    this.solverOptions = rest;
    if (typeof onProgress === 'function') {
      // It runs in its caller's AsyncLocalStorage, not in that of whichever call came first.
      this.onProgress = AsyncResource.bind(onProgress as (fraction: number) => unknown);
    } else if (onProgress !== undefined) {
      throw invalid(`the option onProgress is ${describe(onProgress)}; give a function`);
    }
    if (isSignal(signal)) {
      if (signal.aborted) throw signal.reason;
      watch((this.signal = signal), this);
    } else if (signal !== undefined) {
      throw invalid(`the option signal is ${describe(signal)}; give an AbortSignal`);
    }
  }

  /** Gives `[replies, ...attachments]`. */
  run(
    requests: Float64Array,
    { delay = 0, progressed, allocateReplies }: TaskOptions,
  ): Promise<Float64Array[]> {
    return new Promise((resolve, reject: (reason: unknown) => void) => {
      this.throwIfStopped();
      const id = submit(requests, delay, {
        progressed: this.onProgress && progressed,
        allocateReplies,
        finished: (arrays) => {
          this.rejections.delete(id);
          resolve(arrays);
        },
        failed: (error) => {
          this.rejections.delete(id);
          reject(error);
        },
      });
      this.rejections.set(id, reject);
    });
  }

  /** Tells `onProgress` of a fraction that is higher than the last. Its failure stops the call. */
  report(fraction: number): void {
    if (!this.onProgress || this.stopped || fraction <= this.reported) return;
    this.reported = fraction;
    const stop = this.stop.bind(this);
    try {
      const returned = this.onProgress(fraction);
      if (returned instanceof Promise) returned.catch(stop);
    } catch (error) {
      stop(error);
    }
  }

  /** Cancels every task, present and future, and rejects its promise. */
  stop(reason: unknown): void {
    this.stopped ??= { reason };
    for (const [id, reject] of this.rejections) {
      cancel(id);
      reject(reason);
    }
    this.rejections.clear();
  }

  throwIfStopped(): void {
    if (this.stopped) throw this.stopped.reason;
  }

  /** Ends the call, and any task that an error has left behind. */
  close(): void {
    this.stop(undefined);
    if (this.signal) unwatch(this.signal, this);
  }
}
