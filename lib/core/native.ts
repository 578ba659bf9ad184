// Loads the addon and chooses its kernels.
import { invalid } from './errors';
import { loadAddon } from './loader';

/** Makes an array for the addon to fill. What it throws, the addon's function throws. */
type Allocate = (length: number) => Float64Array;

/** This thread's line to the scheduler. A task is requests, end to end, that one core runs. */
export interface Channel {
  /**
   * Queues a task, which owns `requests` from here on, and returns its id; undefined if there is no
   * thread to run it. A `watched` task has news of its progress as well as of its end.
   */
  submit(requests: Float64Array, delay: number, watched: boolean): number | undefined;
  /** The task has no more news. */
  cancel(id: number): void;
  /** The id of a task that has news. `onNews` is not called again until this has given undefined. */
  nextNews(): number | undefined;
  /** The fraction done, or undefined if the news was that the task is finished. */
  progress(id: number): number | undefined;
  /** `[replies, ...attachments]` of a finished task, less the replies that found no memory. */
  take(id: number, allocate: Allocate): Float64Array[];
  setLimits(concurrency: number, memoryBudget: number): void;
  /** Writes the two limits, then how many tasks run and how many wait. */
  state(into: Float64Array): void;
}

interface Addon {
  /** The native routines; a request names one by its position here. */
  routines: string[];
  /** The kernel sets that this processor runs, slowest first. */
  kernelSets: KernelSet[];
  useKernels(position: number): void;
  /** For tests: this allocation of each solve fails, counted from 1. With 0, none does. */
  refuseAllocation(which: number): void;
  /** Advice for a large array that is about to be filled. */
  preferHugePages(array: Float64Array): void;
  /** Returns `[reply, ...attachments]`, or undefined if the whole reply is in `spare`. */
  run(request: Float64Array, spare: Float64Array, allocate: Allocate): Float64Array[] | undefined;
  /** The limits apply if no other thread of the process has a channel. */
  openChannel(onNews: () => void, concurrency: number, memoryBudget: number): Channel;
}

/** An instruction set for the innermost loops. */
export type KernelSet = 'portable' | 'avx2' | 'avx512' | 'neon';

/** What {@link runtimeInfo} tells. */
export interface RuntimeInfo {
  /** The set in use: the fastest, or the one that `SYMPLECT_KERNELS` names. */
  kernels: KernelSet;
  /** The sets that this processor runs, slowest first. */
  availableKernels: KernelSet[];
  /** Such as `linux-x64`. */
  platform: string;
}

export const addon = loadAddon() as Addon;

function chooseKernels(): KernelSet {
  const sets = addon.kernelSets;
  const wanted = process.env.SYMPLECT_KERNELS;
  const position = wanted ? sets.indexOf(wanted as KernelSet) : sets.length - 1;
  if (position < 0) {
    throw invalid(
      `SYMPLECT_KERNELS is ${wanted ?? ''}, but this processor runs ${sets.join(', ')}`,
    );
  }
  addon.useKernels(position);
  return sets[position];
}

const kernels = chooseKernels();

/** Which kernels run on this machine. */
export function runtimeInfo(): RuntimeInfo {
  const platform = `${process.platform}-${process.arch}`;
  return { kernels, availableKernels: [...addon.kernelSets], platform };
}
