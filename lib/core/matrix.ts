import { invalid } from './errors';

/** A complex number. An infinite eigenvalue is `{ re: Infinity, im: 0 }`. */
export interface Complex {
  re: number;
  im: number;
}

/** The number (re + i·im)·2^exponent, which may lie beyond the range of a double. */
export interface Scaled extends Complex {
  exponent: number;
}

const inspect = Symbol.for('nodejs.util.inspect.custom');
const SHOWN_ROWS = 12;
const SHOWN_COLUMNS = 8;

/** A table of the leading entries, aligned to the right. */
function tabulate(title: string, a: AnyMatrix, cell: (i: number, j: number) => string): string {
  const rows = a.cols === 0 ? 0 : Math.min(a.rows, SHOWN_ROWS);
  const cells = Array.from({ length: rows }, (_, i) =>
    Array.from({ length: Math.min(a.cols, SHOWN_COLUMNS) }, (_, j) => cell(i, j)),
  );
  const width = Math.max(0, ...cells.flat().map((text) => text.length)) + 2;
  const more = a.cols > SHOWN_COLUMNS ? '  …' : '';
  const lines = cells.map((row) => row.map((text) => text.padStart(width)).join('') + more);
  if (rows > 0 && a.rows > rows) lines.push('⋮'.padStart(width));
  const heading = `${title} ${a.rows}×${a.cols}`;
  return rows === 0 ? `${heading} []` : [`${heading} [`, ...lines, ']'].join('\n');
}

const short = (x: number): string => String(Number(x.toPrecision(6)));

/** A dense real matrix. Make one with {@link matrix}. */
export class Matrix {
  constructor(
    readonly rows: number,
    readonly cols: number,
    /** The entries, column after column. */
    readonly data: Float64Array = new Float64Array(rows * cols),
  ) {}

  /** The entry in row i and column j, counted from 0. */
  get(i: number, j: number): number {
    const inside = i >= 0 && i < this.rows && j >= 0 && j < this.cols;
    if (!inside || !Number.isInteger(i) || !Number.isInteger(j)) {
      throw invalid(`(${i}, ${j}) is not an entry of a ${this.rows}×${this.cols} matrix`);
    }
    return this.data[i + j * this.rows];
  }

  /** The rows, as a copy. */
  toArray(): number[][] {
    return Array.from({ length: this.rows }, (_, i) =>
      Array.from({ length: this.cols }, (_, j) => this.data[i + j * this.rows]),
    );
  }

  /** The rows. */
  toJSON(): number[][] {
    return this.toArray();
  }

  toString(): string {
    return tabulate('Matrix', this, (i, j) => short(this.get(i, j)));
  }

  /** @internal */
  [inspect](): string {
    return this.toString();
  }
}

/** A dense complex matrix, as its real and imaginary parts. */
export class ComplexMatrix {
  constructor(
    readonly re: Matrix,
    readonly im: Matrix,
  ) {}

  get rows(): number {
    return this.re.rows;
  }

  get cols(): number {
    return this.re.cols;
  }

  /** The entry in row i and column j, counted from 0. */
  get(i: number, j: number): Complex {
    return { re: this.re.get(i, j), im: this.im.get(i, j) };
  }

  /** The rows, as a copy. */
  toArray(): Complex[][] {
    return Array.from({ length: this.rows }, (_, i) =>
      Array.from({ length: this.cols }, (_, j) => this.get(i, j)),
    );
  }

  toString(): string {
    return tabulate('ComplexMatrix', this, (i, j) => {
      const { re, im } = this.get(i, j);
      return `${short(re)}${im < 0 ? '-' : '+'}${short(Math.abs(im))}i`;
    });
  }

  /** @internal */
  [inspect](): string {
    return this.toString();
  }
}

/** A result that is complex if the problem is. */
export type AnyMatrix = Matrix | ComplexMatrix;
