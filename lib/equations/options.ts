// The options and the evidence that the Riccati solvers share.
import { invalid, type Warning } from '../core/errors';
import { type AnyMatrix, type Complex, ComplexMatrix, Matrix } from '../core/matrix';
import { choice, flag, type Option, positive, type Settings } from '../core/options';
import type { Argument, Reply } from '../core/wire';

/** In the order of `TimeDomain` in native/equations/time_domain.h. */
export const Domain = { continuous: 0, discrete: 1 } as const;
export type Domain = (typeof Domain)[keyof typeof Domain];

/** In the order of `RiccatiMethod` in native/equations/riccati.h. */
export const methods = [
  'auto',
  'doubling',
  'schur',
  'qz',
  'structured',
  'sign',
  'disc',
  'generalizedDoubling',
  'lowRankDoubling',
  'modifiedDoubling',
  'descriptorDoubling',
] as const;

const refinements = ['auto', 'none', 'extended'] as const;

/** A way to find a first X. docs/equations.md describes each. */
export type RiccatiMethod = Exclude<(typeof methods)[number], 'auto'>;

/** The options of the regulators and the filters alike. */
export interface RiccatiMethodOptions {
  /** `'auto'`, the default, starts with doubling and falls back on QZ when a check fails. */
  method?: RiccatiMethod | 'auto';
  /**
   * Newton's method on residuals in doubled precision. `'auto'`, the default, stops when it predicts
   * that X is right to the last digit, `'extended'` only when a further step has shown it, and
   * `'none'` leaves X as the method gave it.
   */
  refine?: (typeof refinements)[number];
  /** Scale states, inputs and time by powers of two first. The default is true. */
  balance?: boolean;
  /** γ of the Cayley transform, for the doubling methods in continuous time. By default it is chosen. */
  shift?: number;
  /** Also estimate the condition number. The default is false. */
  condition?: boolean;
}

/** What tells how good a solution is. */
export interface RiccatiEvidence {
  /** The eigenvalues of the closed loop. */
  poles: Complex[];
  /** The Frobenius norm of the equation's left side, over the sum of the norms of its terms. */
  residual: number;
  /** An estimate of the solution's relative error in the Frobenius norm, taking the data as exact. */
  errorEstimate: number;
  /** The method that gave the solution. */
  method: RiccatiMethod;
  /** The steps of that method; 0 for a direct one. */
  iterations: number;
  /** The Newton steps after it. */
  refinements: number;
  /** With the option `condition`: about how many times a relative change in the balanced data the solution changes. */
  condition?: number;
  warnings: Warning[];
}

export const methodOptions = {
  method: choice('how the first solution is found', methods),
  refine: choice("when Newton's method stops", refinements),
  balance: flag('scale states, inputs and time first', true),
  shift: positive('γ of the Cayley transform', undefined),
  condition: flag('also estimate the condition number', false),
};

export type MethodSettings = Settings<typeof methodOptions>;

/** Appends the settings to the arguments of a routine. */
export function pushMethod(args: Argument[], settings: MethodSettings): Argument[] {
  const { method, balance, shift = 0, refine, condition } = settings;
  args.push(methods.indexOf(method), balance, shift, refinements.indexOf(refine), condition);
  return args;
}

/** A solution, in the names of the regulator. */
export function readSolution(
  reply: Reply,
  settings: MethodSettings,
): RiccatiEvidence & { X: AnyMatrix; K: AnyMatrix | undefined } {
  const solution: ReturnType<typeof readSolution> = {
    X: reply.matrix(),
    K: reply.optional(() => reply.matrix()),
    poles: reply.complexNumbers(),
    residual: reply.number(),
    errorEstimate: reply.number(),
    method: methods[reply.number()] as RiccatiMethod,
    iterations: reply.number(),
    refinements: reply.number(),
    warnings: reply.warnings,
  };
  const condition = reply.number();
  if (settings.condition) solution.condition = condition || Infinity;
  return solution;
}

/** Says whether an eigenvalue is wanted. */
export type EigenvalueTest = (eigenvalue: Complex) => boolean;

/** An option that is one of some words, the first by default, or a test of eigenvalues. */
export function wordOrTest<const T extends string>(
  about: string,
  words: readonly T[],
): Option<T | EigenvalueTest> {
  const word = choice(about, words);
  return {
    ...word,
    expects: `${word.expects}, or a function of an eigenvalue`,
    accepts: (value) => typeof value === 'function' || word.accepts(value),
  };
}

/** The eigenvalues that pass the test, as pairs (re, im). There must be `count` of them. */
export function passing(spectrum: Complex[], test: EigenvalueTest, count: number): Float64Array {
  const chosen = spectrum.filter((eigenvalue) => test({ ...eigenvalue }));
  if (chosen.length !== count) {
    throw invalid(
      `the function chose ${chosen.length} of the ${spectrum.length} eigenvalues; a solution needs ${count}`,
    );
  }
  if (chosen.some(({ re }) => re === Infinity)) {
    throw invalid('the function chose an infinite eigenvalue; a solution has finite ones only');
  }
  return Float64Array.from(chosen.flatMap(({ re, im }) => [re, im]));
}

const copyOf = ({ rows, cols, data }: Matrix): Matrix => new Matrix(rows, cols, data.slice());

/** Arguments that share no memory with the user's data, for a call that runs later. */
export function detached(args: readonly Argument[]): Argument[] {
  return args.map((value) => {
    if (value instanceof ComplexMatrix)
      return new ComplexMatrix(copyOf(value.re), copyOf(value.im));
    return value instanceof Matrix ? copyOf(value) : value;
  });
}
