// Chooses the plot for a result, by the fields that it has.
import { invalid } from '../core/errors';
import type { Complex } from '../core/matrix';
import type { Recipe } from '../core/solver';
import { spectrumPlot, type SpectrumPlotOptions } from '../plot';

/** A solve, as a plot needs to know it. */
export interface Solved {
  recipe: Recipe;
  problem: Record<string, unknown>;
  result: Record<string, unknown>;
}

/** The solvers whose eigenvalues are those of a map from one step to the next. */
const DISCRETE = /^d(are|lq)|^disc|^symplectic|periodic|product|cyclic|floquet/i;

export function draw({ recipe, problem, result }: Solved, options: SpectrumPlotOptions): string {
  const spectrum = result.multipliers ?? result.poles ?? result.eigenvalues;
  if (Array.isArray(spectrum)) {
    const isDiscrete =
      'multipliers' in result || DISCRETE.test(recipe.name) || Number(problem.dt) > 0;
    const boundary = options.boundary ?? (isDiscrete ? 'unitCircle' : 'imaginaryAxis');
    return spectrumPlot(spectrum as Complex[], { ...options, boundary });
  }
  throw invalid(
    `the result of ${recipe.name} has nothing to plot; --plot draws eigenvalues, poles, the gain of a system and Hankel singular values`,
  );
}
