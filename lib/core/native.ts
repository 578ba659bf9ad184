// Loads the addon and chooses its kernels.
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { invalid } from './errors';

interface Addon {
  /** The native routines; a request names one by its position here. */
  routines: string[];
  /** The kernel sets that this processor runs, slowest first. */
  kernelSets: KernelSet[];
  useKernels(position: number): void;
  /** Returns `[reply, ...attachments]`, or undefined if the whole reply is in `spare`. */
  run(request: Float64Array, spare: Float64Array): Float64Array[] | undefined;
  /** Runs the request on a thread of its own, and returns a function that cancels it. */
  start(
    request: Float64Array,
    onProgress: (fraction: number) => void,
    onReply: (arrays: Float64Array[] | undefined) => void,
  ): () => void;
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

function load(): Addon {
  const require = createRequire(__filename);
  const path = process.env.SYMPLECT_ADDON; // a development build, such as one with sanitizers
  if (path) return require(path) as Addon;
  return (require('node-gyp-build') as (root: string) => Addon)(join(__dirname, '..', '..'));
}

export const addon = load();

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
