// Compiled, never run. Each expected error shows that a type is more than `any`.
import { dare, type Matrix } from 'symplect';
import * as io from 'symplect/io';
import * as solve from 'symplect/promises';
import * as slicot from 'symplect/slicot';

const problem = { A: [[1]], B: [1], Q: 1, R: 1 };

export const modules = [io, slicot];

export async function solutions(signal: AbortSignal): Promise<Matrix[]> {
  const [outcome] = await solve.batch('dare', [problem], { signal, refine: 'none' });
  if (outcome.status === 'rejected') throw outcome.reason;
  const [other] = await solve.batch('care', [{ A: 1, G: 1, Q: 1 }]);
  if (other.status === 'fulfilled') return [other.value.X];
  return [dare(problem).X, (await solve.dare(problem, { signal })).X, outcome.value.X];
}

void solve.batch('dare', [{ ...problem, A: { re: 1, im: 1 } }]).then(([outcome]) => {
  // @ts-expect-error a complex problem may have a complex result
  return outcome.status === 'fulfilled' && outcome.value.X.data;
});
// @ts-expect-error A is missing
dare({ B: 1, Q: 1, R: 1 });
// @ts-expect-error only a promised solver takes a signal
dare(problem, { signal: AbortSignal.abort() });
// @ts-expect-error this is not a solver
void solve.batch('runtimeInfo', []);
// @ts-expect-error this is not a problem of dare
void solve.batch('dare', [{ H: 1 }]);
