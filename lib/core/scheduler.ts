// Hands tasks to the native scheduler (native/addon/scheduler.hpp) and passes on its news.
import { availableParallelism, totalmem } from 'node:os';
import { setImmediate } from 'node:timers';
import { SymplectError } from './errors';
import { addon, type Channel } from './native';
import { integer, numeric, optionReader } from './options';
import { allocateResult } from './wire';

/** The limits on promised and batched solves. They hold for the whole process, workers included. */
export interface Limits {
  /** How many cores solve at once. The default is `os.availableParallelism()`. */
  concurrency: number;
  /**
   * The bytes that running solves may hold together; others wait. A solve that needs more than this
   * runs alone. The default is half the memory of the machine or container.
   */
  memoryBudget: number;
}

/** What {@link schedulerStatus} tells. A task is one solve, or a part of a batch. */
export interface SchedulerStatus extends Limits {
  /** The tasks that are on a core now. */
  running: number;
  /** The tasks that wait for a core or for memory. */
  waiting: number;
}

/** Who hears of a task. None of its functions may throw. */
export interface Listener {
  progressed?: (fraction: number) => void;
  /** Makes the array for the replies, if that is not to be a new one. It may throw. */
  allocateReplies?: (length: number) => Float64Array;
  /** Takes `[replies, ...attachments]`. */
  finished(arrays: Float64Array[]): void;
  failed(error: unknown): void;
}

const MOST_CONCURRENCY = 1024;

// So much news is passed on in one turn of the event loop: a few milliseconds of decoding.
const WORDS_PER_TURN = 65536;
const WORDS_PER_NEWS = 256;

const listeners = new Map<number, Listener>();
let opened: Channel | undefined;

function channel(): Channel {
  return (opened ??= addon.openChannel(
    deliverNews,
    Math.min(availableParallelism(), MOST_CONCURRENCY),
    Math.min(totalmem(), process.constrainedMemory() || Infinity) / 2,
  ));
}

/** The failure of a request whose reply could not be stored. */
export function noRoomForResult(): SymplectError {
  return new SymplectError('TOO_LARGE', 'the system refused the memory for the result');
}

/** Returns how many words of replies it passed on. */
function deliver(id: number, listener: Listener): number {
  const fraction = channel().progress(id);
  if (fraction !== undefined) {
    listener.progressed?.(fraction);
    return 0;
  }
  listeners.delete(id);
  try {
    let allocate = listener.allocateReplies ?? allocateResult;
    const arrays = channel().take(id, (length) => {
      const array = allocate(length);
      allocate = allocateResult; // attachments become the user's
      return array;
    });
    if (arrays.length === 0) throw noRoomForResult();
    listener.finished(arrays);
    return arrays.reduce((words, array) => words + array.length, 0);
  } catch (error) {
    listener.failed(error);
    return 0;
  }
}

function deliverNews(): void {
  for (let words = 0; words < WORDS_PER_TURN; words += WORDS_PER_NEWS) {
    const id = channel().nextNews();
    if (id === undefined) return;
    const listener = listeners.get(id);
    if (listener) words += deliver(id, listener);
  }
  setImmediate(deliverNews);
}

/** Queues requests and returns the task's id. The k-th part of a batch has the delay k. */
export function submit(requests: Float64Array, delay: number, listener: Listener): number {
  const id = channel().submit(requests, delay, listener.progressed !== undefined);
  if (id === undefined) {
    throw new SymplectError('TOO_LARGE', 'the system refused a thread for the solve');
  }
  listeners.set(id, listener);
  return id;
}

/** Stops a task, waiting or running. Its listener hears no more. */
export function cancel(id: number): void {
  listeners.delete(id);
  channel().cancel(id);
}

/** The limits in force and the load on them, for metrics and for turning requests away. */
export function schedulerStatus(): SchedulerStatus {
  const state = new Float64Array(4);
  channel().state(state);
  const [concurrency, memoryBudget, running, waiting] = state;
  return { concurrency, memoryBudget, running, waiting };
}

const readLimits = optionReader('configure', {
  concurrency: integer('how many cores solve at once', undefined, 1, MOST_CONCURRENCY),
  memoryBudget: numeric(
    'the bytes that running solves may hold together',
    undefined,
    'a number of bytes above 0',
    (x) => x > 0,
  ),
});

/** Changes the limits that are given, for the tasks that start from now on. */
export function configure(limits: Partial<Limits>): void {
  const now = schedulerStatus();
  const { concurrency = now.concurrency, memoryBudget = now.memoryBudget } = readLimits(limits);
  channel().setLimits(concurrency, memoryBudget);
}
