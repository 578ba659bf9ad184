import { care, dare, matrix } from 'symplect';
import { describe, expect, test } from 'vitest';
import { expectFailure, relativeError } from '../support/checks';
import { hasReferenceData, referenceCases } from '../support/reference';
import { codesOf, marginOf } from './equations';

describe.skipIf(!hasReferenceData)('the published collections', () => {
  test.each([
    ['carex', care],
    ['darex', dare],
  ])('%s', (name, solver) => {
    for (const { id, problem, X, peerError, stabilityMargin } of referenceCases(name)) {
      const result = solver(problem);
      if (!X) {
        expect(result.residual, id).toBeLessThan(1e-12);
        expect(marginOf(false, result.poles), id).toBeGreaterThan(0);
        continue;
      }
      const peer = Math.min(peerError.SB02OD, peerError.SciPy);
      expect(relativeError(result.X, matrix(X)), id).toBeLessThan(Math.max(2e-14, 2 * peer));
      expect(codesOf(result).includes('BOUNDARY_POLE'), id).toBe(stabilityMargin <= 0);
      if (stabilityMargin <= 1e-10) continue;
      expect(relativeError(solver(problem, { refine: 'extended' }).X, matrix(X)), id).toBeLessThan(
        1e-14,
      );
    }
  });

  test('inputs on which other solvers have failed', () => {
    const cases = referenceCases('known-faults').filter(({ kind }) => kind.endsWith('are'));
    expect(cases.length).toBe(3);
    for (const { kind, input, expected } of cases) {
      const solver = kind === 'care' ? care : dare;
      expect(relativeError(solver(input).X, matrix(expected.X))).toBeLessThan(1e-14);
      if (expected.antiStabilizingSolutionExists === false) {
        expectFailure(() => solver(input, { solution: 'antistabilizing' }), 'NO_SOLUTION');
      }
    }
  });
});
