// Chooses the plot for a result, by the fields that it has.
import { invalid } from '../core/errors';
import type { Complex } from '../core/matrix';
import type { PromiseOptions } from '../core/supervisor';
import type { Recipe } from '../core/solver';
import {
  hankelPlot,
  type SampledGains,
  singularValuePlot,
  spectrumPlot,
  type SpectrumPlotOptions,
} from '../plot';
import type { LinearSystem } from '../systems';
import { frequencyResponse, linfNorm } from '../systems/promises';

/** A solve, as a plot needs to know it. */
export interface Solved {
  recipe: Recipe;
  problem: Record<string, unknown>;
  result: Record<string, unknown>;
}

/** The solvers whose eigenvalues are those of a map from one step to the next. */
const DISCRETE = /^d(are|lq)|^symplectic|periodic|product|cyclic|floquet/i;

/** The boundary on one side of which the option `select` gathers eigenvalues. */
export function selectedBoundary({
  select,
}: Record<string, unknown>): SpectrumPlotOptions['boundary'] {
  if (typeof select !== 'string') return undefined;
  return select.endsWith('UnitCircle') ? 'unitCircle' : 'imaginaryAxis';
}

/** The system whose gain tells most about a result: a closed loop, or else the one in the problem. */
function systemOf({ recipe, problem, result }: Solved): LinearSystem | undefined {
  const { closedLoop } = result as { closedLoop?: LinearSystem };
  if (closedLoop) return closedLoop;
  if (!['A', 'B', 'C', 'dt'].every((name) => name in recipe.fields)) return undefined;
  // A solver that changes C, as the enforcement of passivity does, has the new one in its result.
  const { A, B, C, D, E, dt } = {
    ...problem,
    ...('C' in result && result),
  } as Partial<LinearSystem>;
  return A === undefined || B === undefined || C === undefined ? undefined : { A, B, C, D, E, dt };
}

/** `limits` hold for what has to be computed besides. */
export async function draw(
  solved: Solved,
  { title, boundary }: SpectrumPlotOptions,
  limits: PromiseOptions,
): Promise<string> {
  const { recipe, problem, result } = solved;
  const { causalValues, causalOrders } = result as {
    causalValues?: number[][];
    causalOrders?: number[];
  };
  if (causalValues) {
    const order = new Set(causalOrders).size === 1 ? causalOrders?.[0] : undefined;
    return hankelPlot(causalValues, { title, order });
  }
  const spectrum = result.multipliers ?? result.poles ?? result.eigenvalues;
  if (Array.isArray(spectrum)) {
    const isDiscrete =
      'multipliers' in result || DISCRETE.test(recipe.name) || Number(problem.dt) > 0;
    const usual = isDiscrete ? 'unitCircle' : 'imaginaryAxis';
    return spectrumPlot(spectrum as Complex[], { title, boundary: boundary ?? usual });
  }
  const system = systemOf(solved);
  if (system) {
    const gains = 'singularValues' in result ? result : await frequencyResponse(system, limits);
    // Frequencies that the user chose need not include that of the peak.
    const peak = 'frequencies' in problem ? undefined : await linfNorm(system, limits);
    return singularValuePlot(gains as SampledGains, { title, peak });
  }
  throw invalid(
    `the result of ${recipe.name} has nothing to plot; --plot draws eigenvalues, poles, the gain of a system and Hankel singular values`,
  );
}
