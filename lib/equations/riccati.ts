// The algebraic Riccati equations, and the regulators that they give.
import { invalid } from '../core/errors';
import type { AnyMatrixInput } from '../core/input';
import type { AnyMatrix } from '../core/matrix';
import { type CommonOptions, flag, type Settings } from '../core/options';
import type { Reader } from '../core/reader';
import { defineSolver, type RealProblem, type RealResult, type Solver } from '../core/solver';
import { type Argument, NativeCall } from '../core/wire';
import {
  detached,
  Domain,
  type EigenvalueTest,
  methodOptions,
  passing,
  pushMethod,
  readSolution,
  type RiccatiEvidence,
  type RiccatiMethodOptions,
  wordOrTest,
} from './options';

/** The plant Eẋ = Ax + Bu, or Ex₊ = Ax + Bu, and the cost xᴴQx + 2 Re xᴴSu + uᴴRu. */
export interface RiccatiProblem {
  /** n×n. In discrete time it may be singular. */
  A: AnyMatrixInput;
  /** n×m. */
  B: AnyMatrixInput;
  /** n×n, symmetric or Hermitian. It may be indefinite. */
  Q: AnyMatrixInput;
  /** m×m, symmetric or Hermitian. It may be indefinite, and in discrete time singular. */
  R: AnyMatrixInput;
  /** n×m. The default is 0. */
  S?: AnyMatrixInput;
  /** n×n, not singular. The default is I. */
  E?: AnyMatrixInput;
}

/** The continuous equation as AᴴXE + EᴴXA − EᴴXGXE + Q = 0. */
export interface QuadraticRiccatiProblem extends Pick<RiccatiProblem, 'A' | 'Q' | 'E'> {
  /** n×n, symmetric or Hermitian, in place of BR⁻¹Bᴴ. */
  G: AnyMatrixInput;
}

/** The options of {@link care}, {@link dare}, {@link lqr} and {@link dlqr}. */
export interface RiccatiOptions extends RiccatiMethodOptions {
  /**
   * Which solution: `'stabilizing'`, the default; `'antistabilizing'`; or a function that chooses
   * the n poles among the 2n eigenvalues of the Hamiltonian or symplectic pencil.
   */
  solution?: 'stabilizing' | 'antistabilizing' | EigenvalueTest;
  /** Also give `Y`, the stabilizing solution of the dual equation. The default is false. */
  dual?: boolean;
}

/** A solution with its gain. */
export interface RiccatiSolution extends RiccatiEvidence {
  /** Symmetric, or Hermitian, to the bit. */
  X: AnyMatrix;
  /** The gain of u = −Kx. The poles are those of A − BK − λE. */
  K: AnyMatrix;
  /** With the option `dual`: the solution for Aᴴ and Eᴴ, with Q and BR⁻¹Bᴴ exchanged. */
  Y?: AnyMatrix;
}

/** Without B there is no gain. The poles are those of A − GXE − λE. */
export type QuadraticRiccatiSolution = Omit<RiccatiSolution, 'K'>;

/** `care` takes B and R, or G. */
export interface CareSolver extends Solver<RiccatiProblem, RiccatiOptions, RiccatiSolution> {
  (
    problem: RealProblem<QuadraticRiccatiProblem>,
    options?: RiccatiOptions & CommonOptions,
  ): RealResult<QuadraticRiccatiSolution>;
  (
    problem: QuadraticRiccatiProblem,
    options?: RiccatiOptions & CommonOptions,
  ): QuadraticRiccatiSolution;
}

export const regulatorFields = {
  A: { kind: 'matrix', about: 'the state matrix, n×n' },
  B: { kind: 'matrix', about: 'the input matrix, n×m' },
  Q: { kind: 'matrix', about: 'the weight of the state, symmetric' },
  R: { kind: 'matrix', about: 'the weight of the input, symmetric' },
  S: { kind: 'matrix', about: 'the cross weight, n×m', optional: true },
  E: { kind: 'matrix', about: 'the descriptor matrix, n×n', optional: true },
} as const;

export const careFields = {
  ...regulatorFields,
  B: { ...regulatorFields.B, optional: true },
  R: { ...regulatorFields.R, optional: true },
  G: { kind: 'matrix', about: 'BR⁻¹Bᵀ, in place of B and R', optional: true },
} as const;

/** Either form, before it is known which. */
export type EitherRiccatiProblem = Partial<RiccatiProblem & QuadraticRiccatiProblem>;

/** The checked problem, as the first arguments of a routine. */
export function readRiccati(
  domain: Domain,
  problem: EitherRiccatiProblem,
  read: Reader,
): Argument[] {
  const A = read.matrix(problem.A, 'A', { square: true });
  const n = A.rows;
  const Q = read.matrix(problem.Q, 'Q', { rows: n, cols: n, structure: 'Hermitian' });
  const E = read.optional(problem.E, 'E', { rows: n, cols: n });
  if (problem.G !== undefined) {
    const extra = (['B', 'R', 'S'] as const).find((key) => problem[key] !== undefined);
    if (extra)
      throw invalid(`both G and ${extra} are given; give { A, B, Q, R, S? } or { A, G, Q }`);
    return [
      domain,
      A,
      Q,
      E,
      read.matrix(problem.G, 'G', { rows: n, cols: n, structure: 'Hermitian' }),
    ];
  }
  if (problem.B === undefined || problem.R === undefined) {
    const missing = problem.B === undefined ? 'B' : 'R';
    throw invalid(`${missing} is missing; give { A, B, Q, R, S?, E? } or { A, G, Q, E? }`);
  }
  // Without states, rows cannot show how many inputs there are.
  const inputs = n === 0 ? read.matrix(problem.R, 'R', { square: true }).rows : undefined;
  const B = read.matrix(problem.B, 'B', { rows: n, cols: inputs });
  const m = B.cols;
  const R = read.matrix(problem.R, 'R', { rows: m, cols: m, structure: 'Hermitian' });
  return [domain, A, Q, E, undefined, B, R, read.optional(problem.S, 'S', { rows: n, cols: m })];
}

const options = {
  ...methodOptions,
  solution: wordOrTest('which solution', ['stabilizing', 'antistabilizing']),
  dual: flag('also solve the dual equation', false),
};

function solve(
  args: Argument[],
  settings: Settings<typeof options>,
  poles?: Float64Array,
): NativeCall<RiccatiSolution> {
  pushMethod(args, settings).push(settings.dual, settings.solution === 'antistabilizing', poles);
  return new NativeCall('riccati', args, (reply) => {
    const result = readSolution(reply, settings) as RiccatiSolution;
    if (settings.dual) result.Y = reply.matrix();
    if (!(result.K as AnyMatrix | undefined)) delete (result as Partial<RiccatiSolution>).K;
    return result;
  });
}

function planFor(domain: Domain) {
  return (
    problem: EitherRiccatiProblem,
    settings: Settings<typeof options>,
    read: Reader,
  ): NativeCall<RiccatiSolution> => {
    const args = readRiccati(domain, problem, read);
    const { solution } = settings;
    if (typeof solution !== 'function') return solve(args, settings);
    const kept = detached(args);
    return new NativeCall<RiccatiSolution>('riccatiSpectrum', kept, (reply) => {
      const spectrum = reply.complexNumbers();
      return solve([...kept], settings, passing(spectrum, solution, spectrum.length / 2));
    });
  };
}

type RegulatorSolver = Solver<RiccatiProblem, RiccatiOptions, RiccatiSolution>;

const regulator = (name: string, domain: Domain, summary: string): RegulatorSolver =>
  defineSolver<RiccatiProblem, typeof options, RiccatiSolution>({
    name,
    summary,
    fields: regulatorFields,
    options,
    plan: planFor(domain),
  });

/**
 * The stabilizing solution of the continuous algebraic Riccati equation
 * AᴴXE + EᴴXA − (EᴴXB + S)R⁻¹(BᴴXE + Sᴴ) + Q = 0, or of AᴴXE + EᴴXA − EᴴXGXE + Q = 0.
 */
export const care = defineSolver({
  name: 'care',
  summary: 'the stabilizing solution of the continuous algebraic Riccati equation',
  fields: careFields,
  options,
  plan: planFor(Domain.continuous),
}) as CareSolver;

/**
 * The stabilizing solution of the discrete algebraic Riccati equation
 * AᴴXA − EᴴXE − (AᴴXB + S)(R + BᴴXB)⁻¹(BᴴXA + Sᴴ) + Q = 0.
 */
export const dare: Solver<RiccatiProblem, RiccatiOptions, RiccatiSolution> = regulator(
  'dare',
  Domain.discrete,
  'the stabilizing solution of the discrete algebraic Riccati equation',
);

/**
 * The linear-quadratic regulator: the u = −Kx that minimizes ∫ xᴴQx + 2 Re xᴴSu + uᴴRu dt for
 * Eẋ = Ax + Bu, and keeps the loop stable. The least cost is x₀ᴴEᴴXEx₀.
 */
export const lqr: Solver<RiccatiProblem, RiccatiOptions, RiccatiSolution> = regulator(
  'lqr',
  Domain.continuous,
  'the linear-quadratic regulator in continuous time',
);

/**
 * The discrete linear-quadratic regulator: the u = −Kx that minimizes Σ xᴴQx + 2 Re xᴴSu + uᴴRu for
 * Ex₊ = Ax + Bu, and keeps the loop stable. The least cost is x₀ᴴEᴴXEx₀.
 */
export const dlqr: Solver<RiccatiProblem, RiccatiOptions, RiccatiSolution> = regulator(
  'dlqr',
  Domain.discrete,
  'the linear-quadratic regulator in discrete time',
);
