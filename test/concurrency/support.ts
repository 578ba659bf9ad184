// Solvers whose time and memory are known, and a clean scheduler around each test.
import { Matrix } from 'symplect';
import { configure, schedulerStatus } from 'symplect/promises';
import { afterEach, beforeEach } from 'vitest';
import { promised } from '../../lib/core/promised';
import { defineSolver } from '../../lib/core/solver';
import { NativeCall } from '../../lib/core/wire';
import { until } from '../support/processes';

/** Multiplies two matrices of an order, again and again. It holds six such matrices. */
export const products = defineSolver({
  name: 'products',
  summary: 'work of a known size',
  fields: { order: { kind: 'number', about: '' }, times: { kind: 'number', about: '' } },
  options: {},
  plan: ({ order, times }) => {
    const a = new Matrix(order, order, new Float64Array(order ** 2).fill(1));
    return new NativeCall('gemm', [times, 1, 0, 0, 0, a, a, a], (reply) => ({
      corner: reply.real().data[0],
      peakBytes: reply.peakBytes,
    }));
  },
});

export const later = promised({ products });

/** It would take minutes. */
export const endless = { order: 200, times: 1e6 };
export const brief = { order: 2, times: 1 };

export const reaches = (running, waiting) =>
  until(() => schedulerStatus().running === running && schedulerStatus().waiting === waiting);

const stoppers = new Set();

/** An endless solve, with a function that stops it. */
export function occupy(options = {}) {
  const stopper = new AbortController();
  stoppers.add(stopper);
  const ended = later.products(endless, { ...options, signal: stopper.signal }).catch((e) => e);
  return (reason = 'stop') => (stopper.abort(reason), ended);
}

/** Each test must leave the scheduler idle; its limits are then put back. */
export function restoreScheduler() {
  const { concurrency, memoryBudget } = schedulerStatus();
  beforeEach(() => reaches(0, 0)); // a solve that an earlier file aborted may still be ending
  afterEach(async () => {
    for (const stopper of stoppers) stopper.abort(); // a failed test must not hold up the others
    stoppers.clear();
    configure({ concurrency, memoryBudget });
    await reaches(0, 0);
  });
}
