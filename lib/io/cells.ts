// Gathers the numbers of a table, row after row.
import type { AnyMatrix, Complex } from '../core/matrix';
import { matrixAt } from './arrays';
import type { Numerals } from './numerals';
import type { Source } from './source';
import { quote } from './text';

export class Cells {
  rows = 0;
  private count = 0;
  private re: Float64Array = new Float64Array(0);
  private im?: Float64Array;

  constructor(
    readonly cols: number,
    private readonly numerals: Numerals,
    private readonly source: Source,
  ) {}

  /** Adds the `cols` cells from `start` on. */
  addRow(cells: readonly string[], start: number, line: number): void {
    for (let j = start; j < start + this.cols; j++) {
      const value = this.numerals.read(cells[j], line);
      if (value === undefined) {
        const fault = cells[j] ? `is ${quote(cells[j])}, which is not a number` : 'is empty';
        const { decimal } = this.source.settings;
        const mark = decimal === 'auto' ? '' : ` with a decimal ${decimal}`;
        const remedy = cells[j] ? mark : '; write 0 for a zero';
        throw this.source.invalid(`column ${j + 1} ${fault}${remedy}`, line);
      }
      this.push(value);
    }
    this.rows++;
  }

  toMatrix(): AnyMatrix {
    const { rows, cols, re, im } = this;
    return matrixAt(
      { sizes: [rows, cols], strides: [cols, 1], re, im },
      0,
      this.source,
      'the table',
    );
  }

  private push(value: number | Complex): void {
    if (this.count === this.re.length) {
      const length = Math.max(2 * this.count, this.cols);
      this.re = this.grown(this.re, length);
      this.im &&= this.grown(this.im, length);
    }
    if (typeof value === 'number') {
      this.re[this.count++] = value;
      return;
    }
    this.im ??= this.source.doubles(this.re.length, 'the table');
    this.im[this.count] = value.im;
    this.re[this.count++] = value.re;
  }

  private grown(plane: Float64Array, length: number): Float64Array {
    const larger = this.source.doubles(length, 'the table');
    larger.set(plane);
    return larger;
  }
}
