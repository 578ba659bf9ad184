// The solvers that the command line serves: whatever the package exports with a recipe.
import * as library from '..';
import { invalid } from '../core/errors';
import { promised, type PromisedSolver } from '../core/promised';
import { type Recipe, recipeOf } from '../core/solver';
import * as slicot from '../slicot';

export interface Command {
  recipe: Recipe;
  solve: PromisedSolver<unknown, object, object>;
}

function commandsOf(exports: Record<string, unknown>): [string, Command][] {
  const solvers: Record<string, unknown> = promised(exports);
  return Object.entries(exports).flatMap(([name, solver]) => {
    const recipe = recipeOf(solver);
    return recipe ? [[name, { recipe, solve: solvers[name] as Command['solve'] }]] : [];
  });
}

/** The solvers of `symplect` by the alphabet, and then the routines of `symplect/slicot`. */
export const commands = new Map([
  ...commandsOf(library).sort(([a], [b]) => a.localeCompare(b, 'en')),
  ...commandsOf(slicot),
]);

/** `hinf-norm` and `hinfnorm` both stand for `hinfNorm`. */
export const folded = (name: string): string => name.toLowerCase().replace(/[-_]/g, '');

function editDistance(a: string, b: string): number {
  let above = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 0; i < a.length; i++) {
    const row = [i + 1];
    for (let j = 0; j < b.length; j++) {
      row.push(Math.min(row[j] + 1, above[j + 1] + 1, above[j] + Number(a[i] !== b[j])));
    }
    above = row;
  }
  return above[b.length];
}

/** A question such as " Did you mean lqr?", if any of the names is near the word. */
export function suggestion(word: string, names: Iterable<string>): string {
  const wanted = folded(word);
  const distances = Array.from(names, (name) => {
    const contains = wanted.length > 2 && folded(name).includes(wanted);
    return {
      name,
      distance: Math.min(editDistance(wanted, folded(name)), contains ? 2 : Infinity),
    };
  });
  const least = Math.min(2, ...distances.map(({ distance }) => distance));
  const nearest = distances.filter(({ distance }) => distance === least).slice(0, 4);
  return nearest.length > 0 ? ` Did you mean ${nearest.map(({ name }) => name).join(' or ')}?` : '';
}

export function findCommand(word: string): Command {
  for (const [name, command] of commands) if (folded(name) === folded(word)) return command;
  throw invalid(
    `there is no solver ${word}; symplect --help lists them.${suggestion(word, commands.keys())}`,
  );
}
