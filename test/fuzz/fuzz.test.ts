// Every export gives a right answer or a SymplectError, whatever it is handed.
// FUZZ_TRIALS=2000 and SYMPLECT_SEED look further.
import { isDeepStrictEqual } from 'node:util';
import { describe, expect, onTestFinished, test } from 'vitest';
import { runBatch } from '../../lib/core/batch';
import { addon } from '../../lib/core/native';
import { recipeOf } from '../../lib/core/solver';
import { seeded } from '../support/random';
import { checkedSolvers } from './answers';
import { drawCase, drawJunk, otherFunctions, solvers, spoil } from './problems';
import { outcomeOf } from './outcomes';
import { faultOfFailure, runTrial, show } from './trials';

const trials = Number(process.env.FUZZ_TRIALS ?? 40);

/** A solver's cases do not depend on which others there are. */
const seededBy = (name) => seeded([...name].reduce((h, c) => (31 * h + c.charCodeAt(0)) | 0, 0));

function solvableCase(random, name, solver) {
  for (let tries = 0; tries < 200; tries++) {
    const drawn = drawCase(random, solver, { mood: 'benign', order: random.pick([2, 4]) });
    const { value } = outcomeOf(() => solver(drawn.problem, drawn.options));
    if (value) return { ...drawn, value };
  }
  throw new Error(`no problem was found that ${name} solves; teach problems.ts what it takes`);
}

describe.each(solvers)('%s', (name, solver) => {
  test('gives a right answer or a SymplectError, the same in a promise', async () => {
    const random = seededBy(name);
    const faults = [];
    for (let trial = 0; trial < trials; trial++) {
      const valid = drawCase(random, solver);
      const drawn = trial % 4 === 3 ? spoil(random, solver, valid) : valid;
      const { fault } = await runTrial(name, solver, drawn);
      if (fault) faults.push(`${fault}\n${show(name, drawn)}`);
    }
    expect(faults).toEqual([]);
  });

  test('has the same bits in a batch, and survives a failed allocation', async () => {
    const random = seededBy(name);
    const { problem, options, value } = solvableCase(random, name, solver);
    const inBatch = async () => (await runBatch(recipeOf(solver), [problem], options))[0];
    expect(await inBatch()).toStrictEqual({ status: 'fulfilled', value });

    // Each of the first allocations fails in turn, then ever fewer, until the solve has no more.
    onTestFinished(() => addon.refuseAllocation(0));
    let which = 1;
    for (; ; which += 1 + random.integer(0, Math.floor((8 * which) / trials))) {
      addon.refuseAllocation(which);
      const outcomes = [outcomeOf(() => solver(problem, options)), await inBatch()];
      for (const outcome of outcomes) {
        const isRight =
          outcome.reason?.code === 'TOO_LARGE' || isDeepStrictEqual(outcome.value, value);
        expect(isRight, `allocation ${which}: ${outcome.reason}`).toBe(true);
      }
      if (outcomes.every((outcome) => outcome.value)) break;
    }
    expect(which).toBeGreaterThan(1);
  });
});

test.each(otherFunctions)('%s returns or throws a SymplectError', (name, exported) => {
  const random = seededBy(name);
  const word = () => random.pick(['Hamiltonian', 'skew-Hamiltonian', drawJunk(random)]);
  for (let trial = 0; trial < 5 * trials; trial++) {
    const [problem, options] = [drawJunk(random), word()];
    const { reason } = outcomeOf(() => exported(problem, options));
    expect(reason && faultOfFailure(reason), show(name, { problem, options })).toBeUndefined();
  }
});

test('every independent check belongs to a solver', () => {
  expect(solvers.map(([name]) => name)).toEqual(expect.arrayContaining(checkedSolvers));
});
