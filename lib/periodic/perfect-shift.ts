// QR steps that deflate a known eigenvalue at once.
import { describe, invalid, SymplectError, type Warning } from '../core/errors';
import type { AnyMatrixInput } from '../core/input';
import { type AnyMatrix, type Complex, Matrix } from '../core/matrix';
import { flag, isRecord } from '../core/options';
import type { Reader } from '../core/reader';
import { defineSolver, type Solver } from '../core/solver';
import { NativeCall } from '../core/wire';
import { entryBelow } from './product';

/** A Hessenberg matrix and the eigenvalue to be deflated. */
export interface PerfectShiftProblem {
  /** Upper Hessenberg. */
  H: AnyMatrixInput;
  /** One of its eigenvalues. If H is real and this is not, it stands for its conjugate pair. */
  eigenvalue: number | Complex;
  /** An eigenvector. It is used if it is certified; otherwise one is computed. */
  vector?: AnyMatrixInput;
}

/** The options of {@link perfectShiftStep}. */
export interface PerfectShiftOptions {
  /** Scale H until the tail of the eigenvector is accurate too. The default is true. */
  balance?: boolean;
}

/** All sizes are relative to the Frobenius norm of H. */
export interface PerfectShiftStep {
  /** QᴴHQ. After a perfect step it is Hessenberg, and splits after the eigenvalue or the pair. */
  H: AnyMatrix;
  /** Unitary. Its first column is the eigenvector; for a pair, the first two span their plane. */
  Q: AnyMatrix;
  /** What was deflated: one eigenvalue, or a pair. */
  eigenvalues: Complex[];
  /** Whether the three errors below were at roundoff, and so were cleared from H. */
  perfect: boolean;
  /** As {@link perfectShiftCertificate} gives it, for the vector that was used. */
  certificate: number;
  /** The norm of what the step left below the subdiagonal. */
  belowHessenberg: number;
  /** What it left on the subdiagonal, after the leading block. */
  subdiagonal: number;
  /** How far the leading block was from having the eigenvalue. */
  shiftError: number;
  warnings: Warning[];
}

/** A Hessenberg matrix with an approximate eigenvalue and eigenvector. */
export interface PerfectShiftCertificateProblem extends PerfectShiftProblem {
  /** The eigenvector to be judged. */
  vector: AnyMatrixInput;
}

/** Both sizes are relative to the Frobenius norm of H. */
export interface PerfectShiftCertificate {
  /** The least Hessenberg perturbation of H that makes the eigenvalue and the vector exact. */
  certificate: number;
  /** The least perturbation of any form that does. It can be far smaller, and is not enough. */
  residual: number;
  /** Whether the certificate is at roundoff, so that the step with this vector is perfect. */
  perfect: boolean;
  warnings: Warning[];
}

/** A matrix, and eigenvalues of it that are known. */
export interface GivenEigenvaluesProblem {
  /** Any square matrix. */
  A: AnyMatrixInput;
  /** Some or all of its eigenvalues. For a real A, one member of a conjugate pair gives both. */
  eigenvalues: ArrayLike<number | Complex>;
}

/** A = QTQᴴ. */
export interface SchurFromEigenvalues {
  /** The eigenvalues lead in their order, a real pair as a 2×2 block. What follows is Hessenberg. */
  T: AnyMatrix;
  /** Unitary. */
  Q: AnyMatrix;
  /** What was deflated, in the order of the diagonal. */
  eigenvalues: Complex[];
  /** ‖AQ − QT‖ / ‖A‖. */
  residual: number;
  warnings: Warning[];
}

function readComplex(value: unknown, name: string, read: Reader): Complex {
  if (typeof value === 'number') return { re: read.number(value, name), im: 0 };
  if (!isRecord(value)) throw invalid(`${name} is ${describe(value)}; give a number or { re, im }`);
  return { re: read.number(value.re, `${name}.re`), im: read.number(value.im, `${name}.im`) };
}

function readShift(
  problem: PerfectShiftProblem,
  read: Reader,
): [AnyMatrix, number, number, AnyMatrix?] {
  const H = read.matrix(problem.H, 'H', { square: true });
  const below = entryBelow(H, 1);
  if (below) {
    throw new SymplectError(
      'NOT_STRUCTURED',
      `H[${below[0]}][${below[1]}] is not zero, so H is not upper Hessenberg; reduce it with periodicHessenberg, or use schurFromEigenvalues`,
    );
  }
  const { re, im } = readComplex(problem.eigenvalue, 'eigenvalue', read);
  const vector = read.optional(problem.vector, 'vector', { rows: H.rows, cols: 1 });
  return [H, re, im, vector];
}

const shiftFields = {
  H: { kind: 'matrix', about: 'upper Hessenberg' },
  eigenvalue: { kind: 'other', about: 'a number or { re, im }' },
  vector: { kind: 'matrix', about: 'an eigenvector' },
} as const;

/**
 * One QR step that deflates a known eigenvalue. Its rotations come from the eigenvector, so they do
 * not blur the shift as those of an ordinary step can.
 */
export const perfectShiftStep: Solver<PerfectShiftProblem, PerfectShiftOptions, PerfectShiftStep> =
  defineSolver({
    name: 'perfectShiftStep',
    summary: 'one QR step that deflates a known eigenvalue of a Hessenberg matrix',
    fields: { ...shiftFields, vector: { ...shiftFields.vector, optional: true } },
    options: { balance: flag('scale H until the tail of the eigenvector is accurate', true) },
    plan(problem: PerfectShiftProblem, { balance }, read) {
      const args = [...readShift(problem, read), balance];
      return new NativeCall<PerfectShiftStep>('perfectShiftStep', args, (reply) => ({
        H: reply.matrix(),
        Q: reply.matrix(),
        eigenvalues: reply.complexNumbers(),
        perfect: reply.flag(),
        certificate: reply.number(),
        belowHessenberg: reply.number(),
        subdiagonal: reply.number(),
        shiftError: reply.number(),
        warnings: reply.warnings,
      }));
    },
  });

/** Whether an approximate eigenvector is good enough for a perfect QR step. */
export const perfectShiftCertificate: Solver<
  PerfectShiftCertificateProblem,
  object,
  PerfectShiftCertificate
> = defineSolver({
  name: 'perfectShiftCertificate',
  summary: 'whether an eigenvector of a Hessenberg matrix gives a perfect QR step',
  fields: shiftFields,
  options: {},
  plan: (problem: PerfectShiftCertificateProblem, _, read) =>
    new NativeCall<PerfectShiftCertificate>(
      'perfectShiftCertificate',
      readShift(problem, read),
      (reply) => ({
        certificate: reply.number(),
        residual: reply.number(),
        perfect: reply.flag(),
        warnings: reply.warnings,
      }),
    ),
});

/** One member of each conjugate pair, whether or not the other was given. */
function withoutConjugates(values: Complex[]): Complex[] {
  const unmatched: Complex[] = [];
  return values.filter((z) => {
    if (z.im === 0) return true;
    const isConjugate = (w: Complex): boolean =>
      w.im * Math.sign(z.im) < 0 &&
      Math.hypot(w.re - z.re, w.im + z.im) <= 1e-8 * Math.hypot(z.re, z.im);
    const partner = unmatched.findIndex(isConjugate);
    if (partner < 0) unmatched.push(z);
    else unmatched.splice(partner, 1);
    return partner < 0;
  });
}

/**
 * The Schur form that has the given eigenvalues in the given order, by one perfect shift for each.
 * Exactly known eigenvalues stay exact even if they are defective, where the QR iteration would
 * scatter them.
 */
export const schurFromEigenvalues: Solver<GivenEigenvaluesProblem, object, SchurFromEigenvalues> =
  defineSolver({
    name: 'schurFromEigenvalues',
    summary: 'the Schur form of a matrix whose eigenvalues are known',
    fields: {
      A: { kind: 'matrix', about: 'square' },
      eigenvalues: { kind: 'other', about: 'an array of numbers or { re, im }' },
    },
    options: {},
    plan(problem: GivenEigenvaluesProblem, _, read) {
      const A = read.matrix(problem.A, 'A', { square: true });
      const given = read.list(problem.eigenvalues, 'eigenvalues', (z, name) =>
        readComplex(z, name, read),
      );
      const shifts = A instanceof Matrix ? withoutConjugates(given) : given;
      const pairs = A instanceof Matrix ? shifts.filter(({ im }) => im !== 0).length : 0;
      if (shifts.length + pairs > A.rows) {
        throw invalid(
          `eigenvalues has ${shifts.length + pairs} items, conjugates included, but A has the order ${A.rows}; give at most that many`,
        );
      }
      const args = [A, shifts.flatMap(({ re, im }) => [re, im])];
      return new NativeCall<SchurFromEigenvalues>('schurFromEigenvalues', args, (reply) => ({
        T: reply.matrix(),
        Q: reply.matrix(),
        eigenvalues: reply.complexNumbers(),
        residual: reply.number(),
        warnings: reply.warnings,
      }));
    },
  });
