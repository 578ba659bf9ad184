import { describe, invalid } from './errors';
import { Budget, isList, readAny, readReal, type Shape } from './input';
import type { AnyMatrix, Matrix } from './matrix';
import { requireStructure, type Structure } from './structure';

/** What is asked of a matrix. A structure makes it square. */
export interface Expected extends Shape {
  structure?: Structure;
}

const shapeOf = (expected: Expected): Shape =>
  expected.structure && expected.rows === undefined ? { square: true } : expected;

function structured<A extends AnyMatrix>(a: A, name: string, { structure }: Expected): A {
  if (structure) requireStructure(a, name, structure);
  return a;
}

/** Checks the fields of one problem. What it returns may share memory with the user's data. */
export class Reader extends Budget {
  /** A real or complex matrix. With a structure, give both sizes or neither. */
  matrix(value: unknown, name: string, expected: Expected = {}): AnyMatrix {
    return structured(readAny(value, name, shapeOf(expected), this), name, expected);
  }

  /** A real matrix. */
  real(value: unknown, name: string, expected: Expected = {}): Matrix {
    return structured(readReal(value, name, shapeOf(expected), this), name, expected);
  }

  /** As `matrix`, for a field that may be left out. */
  optional(value: unknown, name: string, expected: Expected = {}): AnyMatrix | undefined {
    return value === undefined ? undefined : this.matrix(value, name, expected);
  }

  /** As `real`, for a field that may be left out. */
  optionalReal(value: unknown, name: string, expected: Expected = {}): Matrix | undefined {
    return value === undefined ? undefined : this.real(value, name, expected);
  }

  /** A finite number. */
  number(value: unknown, name: string): number {
    if (typeof value === 'number' && Number.isFinite(value)) return value;
    throw invalid(`${name} is ${describe(value)}; give a finite number`);
  }

  /** An array, whose item k is read under the name `name[k]`. */
  list<T>(value: unknown, name: string, item: (value: unknown, name: string, k: number) => T): T[] {
    if (!isList(value)) throw invalid(`${name} is ${describe(value)}; give an array`);
    return Array.from(value, (entry, k) => item(entry, `${name}[${k}]`, k));
  }
}
