// Problems for any solver, from its recipe alone. The solver is made to read a blank problem, and
// each matrix is drawn at the moment when it says which shape and structure it expects.
import * as library from 'symplect';
import * as slicot from 'symplect/slicot';
import { Reader } from '../../lib/core/reader';
import { recipeOf } from '../../lib/core/solver';
import * as la from '../support/algebra';
import { drawMatrix, flavourNames, needsEvenOrder, rescaled } from './matrices';
import { outcomeOf } from './outcomes';

const exported = Object.entries({ ...library, ...slicot });

export const solvers = exported.filter(([, value]) => recipeOf(value));
export const otherFunctions = exported.filter(
  ([name, value]) => typeof value === 'function' && /^[a-z]/.test(name) && !recipeOf(value),
);

/** How the flavour of each matrix of one problem is chosen. */
const moods = {
  benign: () => 'benign',
  rescaled: () => 'benign',
  normal: () => 'normal',
  integers: () => 'integers',
  uneasy: (random) => (random.uniform() < 0.4 ? random.pick(flavourNames) : 'benign'),
  hostile: (random) => random.pick(flavourNames),
};
const moodNames = [...Object.keys(moods), 'uneasy', 'uneasy'];

function drawStyle(random, { mood = random.pick(moodNames), order }) {
  const n = order ?? random.pick([0, 1, 2, 2, 3, 4, 4, 4, 5, 6, 6, 8, random.integer(9, 20)]);
  return {
    mood,
    n,
    width: mood === 'benign' ? random.integer(1, 2) : random.pick([0, 1, 1, 1, 2, 2, 3, n]),
    period: random.pick([1, 2, 2, 3, 5]),
    complex: random.uniform() < 0.25,
    optional: random.pick([0.2, 0.5, 0.9]),
  };
}

function drawShape(random, { n, width }, { rows, cols, square, structure }) {
  const free = () => (random.uniform() < 0.8 ? width : random.integer(0, 4));
  if (rows === undefined && cols === undefined) {
    const order = needsEvenOrder(structure) ? n + (n % 2) : n;
    const isSquare = square || structure || random.uniform() < 0.7;
    const [p, q] = isSquare
      ? [order, order]
      : random.pick([
          [2 * n, n],
          [n, free()],
        ]);
    return { rows: p, cols: q, structure };
  }
  return { rows: rows ?? free(), cols: cols ?? free(), structure };
}

const numbers = [0, 0, 1, 2, 3, 0.1, 0.5, 1e-6, 1e-12, 10, 1e6, 1e-300, 1e300, -1];

function drawNumber(random, { n }) {
  return random.uniform() < 0.5 ? random.pick([n, n >> 1, 0]) : random.pick(numbers);
}

function drawNumbers(random, name, style) {
  if (name === 'signs') return Array.from({ length: style.period }, () => random.pick([1, -1]));
  const item = () => (random.uniform() < 0.7 ? random.uniform() - 0.5 : random.pick(numbers));
  return Array.from({ length: random.pick([style.n, style.n, 1, 3]) }, item);
}

/** Functions x ↦ Wx, for the solvers whose summary names the structure of an operator. */
function drawOperators(random, { summary }, style) {
  const order = style.n + (style.n % 2);
  const structure = /skew-Hamiltonian/.test(summary) ? 'skew-Hamiltonian' : 'Hamiltonian';
  const flavour = moods[style.mood](random);
  const w = drawMatrix(random, flavour, { rows: order, cols: order, structure }, 'W', false);
  const by = (a) => (x) => la.multiply(a, new library.Matrix(order, 1, x)).data;
  if (!/symplectic/.test(summary)) return { order, apply: by(w) };
  const [plus, minus] = [la.add(la.identity(order), w), la.subtract(la.identity(order), w)];
  return { order, apply: by(la.solve(minus, plus)), applyInverse: by(la.solve(plus, minus)) };
}

function blankProblem(random, recipe, style) {
  if (recipe.fields.apply) return drawOperators(random, recipe, style);
  const problem = {};
  for (const [name, { kind, optional }] of Object.entries(recipe.fields)) {
    if (optional && random.uniform() > style.optional) continue;
    if (kind === 'number') problem[name] = drawNumber(random, style);
    else if (kind === 'numbers') problem[name] = drawNumbers(random, name, style);
    else if (name === 'eigenvalues') problem[name] = [];
    else problem[name] = kind === 'matrices' ? Array(style.period).fill(0) : 0;
  }
  return problem;
}

const oddities = [
  ...['insideUnitCircle', 'outsideUnitCircle', 'leftHalfPlane', 'rightHalfPlane'],
  ...[({ re }) => re > 0, { re: 0, im: 1 }, { re: 0.5, im: 2 }, [1, 2], [0], true],
];

function drawOptions(random, recipe) {
  const options = {};
  const share = random.pick([0, 0.2, 0.6]);
  for (const [name, { accepts, choices = [], kind }] of Object.entries(recipe.options)) {
    if (name === 'maxMemory' || random.uniform() > (kind === 'number' ? share / 2 : share))
      continue;
    // A looser tolerance would be a fair excuse for a wrong answer.
    const pool = /tol/i.test(name) ? [1e-12] : [...choices, ...numbers, ...oddities, false];
    const accepted = pool.filter((value) => accepts(value) && !(name === 'threads' && value > 3));
    if (accepted.length > 0) options[name] = random.pick(accepted);
  }
  return options;
}

/** Fills in the matrices of a blank problem. False if the solver then refuses it. */
function fill(random, recipe, style, problem, options) {
  const { matrix, real } = Reader.prototype;
  const drawn = new Map();
  const drawing = (read, mayBeComplex) =>
    function (_, label, expected = {}) {
      if (drawn.has(label)) return read.call(this, drawn.get(label), label, expected);
      const [, name, index] = /^(\w+)(?:\[(\d+)\])?/.exec(label);
      const { kind, about } = recipe.fields[name];
      const hint = kind === 'sparse' ? /(skew-)?symmetric/.exec(about)?.[0] : undefined;
      const shape = drawShape(random, style, { structure: hint, ...expected });
      const complex = mayBeComplex && style.complex && random.uniform() < 0.8;
      let a = drawMatrix(random, moods[style.mood](random), shape, name, complex);
      if (/Hessenberg|triangular/.test(about))
        a = la.masked(a, (i, j) => i <= j + /Hessenberg/.test(about));
      if (style.mood === 'rescaled' && random.uniform() < 0.5) a = rescaled(random, a);
      drawn.set(label, a);
      if (index) problem[name][index] = a;
      else problem[name] = a;
      return read.call(this, a, label, expected);
    };
  Object.assign(Reader.prototype, { matrix: drawing(matrix, true), real: drawing(real, false) });
  try {
    recipe.plan(problem, options);
    return true;
  } catch {
    return false;
  } finally {
    Object.assign(Reader.prototype, { matrix, real });
  }
}

/** Some solvers are told eigenvalues of their matrix. */
function supplyEigenvalues(random, problem) {
  if (!('eigenvalue' in problem || 'eigenvalues' in problem) || random.uniform() < 0.1) return;
  const factors = [problem.H ?? problem.A];
  const { eigenvalues = [] } =
    outcomeOf(() => library.periodicEigenvalues({ factors })).value ?? {};
  if ('eigenvalue' in problem) problem.eigenvalue = random.pick(eigenvalues) ?? 0;
  else problem.eigenvalues = eigenvalues.slice(random.integer(0, 2));
}

/** A problem, with options, that passes the solver's checks if one is found in some tries. */
export function drawCase(random, solver, wishes = {}) {
  const recipe = recipeOf(solver);
  for (let tries = 1; ; tries++) {
    const style = drawStyle(random, wishes);
    const [problem, options] = [blankProblem(random, recipe, style), drawOptions(random, recipe)];
    if (fill(random, recipe, style, problem, options) || tries === 100) {
      supplyEigenvalues(random, problem);
      return { problem, options, mood: style.mood };
    }
  }
}

/** A value that is wrong almost everywhere. */
export function drawJunk(random) {
  const size = () => random.pick([0, 1, 2, 3, 7]);
  const hugeSize = () => random.pick([0, 1, 2 ** 31 - 1, 2 ** 31, -1, 0.5, NaN]);
  return random.pick([
    () => random.pick([undefined, null, true, 'text', 1n, Symbol('junk'), NaN, Infinity, {}, -1]),
    () => random.pick([[], [[]], [[], []], [[1, 2], [3]], [[[1]]], [1, [2]], Array(3), [null]]),
    () => random.pick([new Date(0), new Map(), new DataView(new ArrayBuffer(8)), Math.abs]),
    () => random.pick([[[NaN]], [['1']], new BigInt64Array(2), new Uint8Array(4), { re: 1 }]),
    () => random.matrix(size(), size(), random.uniform() < 0.3),
    () => Array.from({ length: size() }, () => random.matrix(size(), size())),
    () => ({ re: random.matrix(size()), im: random.matrix(size()) }),
    () => ({ rows: size(), cols: size(), data: new Float64Array(size()) }),
    () => ({ rows: size(), cols: size(), entries: [[size(), size(), 1]] }),
    () => ({ rows: hugeSize(), cols: hugeSize(), entries: [] }),
  ])();
}

/** The case with junk in place of one field, item or option. */
export function spoil(random, solver, { problem, options }) {
  const recipe = recipeOf(solver);
  const spoilt = {
    problem: { ...problem },
    options: { maxMemory: 2 ** 26, ...options },
    mood: 'junk',
  };
  const name = random.pick(Object.keys(recipe.fields));
  const [where, junk] = [random.uniform(), drawJunk(random)];
  if (where < 0.05) spoilt.problem = junk;
  else if (where < 0.2) spoilt.options[random.pick(Object.keys(recipe.options))] = junk;
  else if (where < 0.6 && Array.isArray(problem[name])) {
    spoilt.problem[name] = [...problem[name].slice(1), junk];
  } else spoilt.problem[name] = junk;
  return spoilt;
}
