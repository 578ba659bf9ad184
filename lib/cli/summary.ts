// A result as a person reads it: short values on one line, and the start of long ones.
import type { AnyMatrix, Complex } from '../core/matrix';
import {
  fieldPath,
  isComplex,
  isMatrix,
  isNumber,
  isTriplets,
  isVariables,
  type Value,
  type Variables,
} from '../io/values';

const SHOWN_ROWS = 12;
const SHOWN_COLUMNS = 8;
const SHOWN_NUMBERS = 20;
const SHOWN_STEPS = 3;

/** Errors need fewer digits than answers. */
const isErrorMeasure = (path: string): boolean => /residual|error/i.test(path);

function short(x: number, digits = 6): string {
  const rounded = Number(x.toPrecision(digits));
  const size = Math.abs(rounded);
  const isPlain = size === 0 || (size >= 1e-4 && size < 10 ** Math.max(digits, 6));
  return isPlain ? String(rounded) : (Number.isFinite(rounded) ? rounded : x).toExponential();
}

function shortComplex(z: number | Complex, gap = ''): string {
  if (isNumber(z)) return short(z);
  if (z.im === 0) return short(z.re);
  if (z.re === 0) return `${short(z.im)}i`;
  return [short(z.re), z.im < 0 ? '-' : '+', `${short(Math.abs(z.im))}i`].join(gap);
}

/** A scalar, also a `Scaled` or a record of scalars, as one line. */
function oneLine(value: Value, digits = 6): string | undefined {
  if (isNumber(value)) return short(value, digits);
  if (isComplex(value)) return shortComplex(value, ' ');
  if (typeof value !== 'object' || value === null) return String(value);
  if (isTriplets(value))
    return `sparse ${value.rows}×${value.cols}, ${value.entries.length} entries`;
  if (!isVariables(value)) return undefined;
  const { re, im, exponent } = value;
  if (isNumber(re) && isNumber(im) && isNumber(exponent)) {
    const mantissa = shortComplex({ re, im }, ' ');
    return `${re !== 0 && im !== 0 ? `(${mantissa})` : mantissa} × 2^${exponent}`;
  }
  const fields = Object.entries(value).map(([name, field]) => [name, oneLine(field)]);
  const isFlat = fields.every(([, text]) => text !== undefined);
  return isFlat ? fields.map((field) => field.join(' ')).join(', ') : undefined;
}

class Summary {
  /** Each has a name, what stands beside it, and the lines below it. */
  readonly entries: [name: string, beside: string, below?: string[]][] = [];
  abridged = false;

  add(value: Value, path: string): void {
    const line = oneLine(value, isErrorMeasure(path) ? 2 : 12);
    if (isVariables(value) && !('exponent' in value)) {
      for (const [name, field] of Object.entries(value)) this.add(field, fieldPath(path, name));
    } else if (line !== undefined) {
      this.entries.push([path, line]);
    } else if (isMatrix(value)) {
      this.entries.push([path, `${value.rows}×${value.cols}`, this.table(value)]);
    } else if (Array.isArray(value)) {
      this.addList(value, path);
    } else {
      this.entries.push([path, 'complex and sparse']);
    }
  }

  private addList(list: Value[], path: string): void {
    const more = (shown: number): string[] =>
      list.length > shown ? [`… and ${list.length - shown} more`] : [];
    const lines = list.slice(0, SHOWN_NUMBERS).map((item) => oneLine(item));
    if (list.length === 0) {
      this.entries.push([path, 'none']);
    } else if (lines.every((line) => line !== undefined)) {
      this.abridged ||= list.length > SHOWN_NUMBERS;
      const signed = lines.some((line) => line.startsWith('-'));
      const aligned = lines.map((line) => (signed && !line.startsWith('-') ? ` ${line}` : line));
      if (list.length <= 6 && list.every(isNumber)) this.entries.push([path, lines.join(', ')]);
      else this.entries.push([path, String(list.length), [...aligned, ...more(SHOWN_NUMBERS)]]);
    } else {
      this.abridged ||= list.length > SHOWN_STEPS;
      list.slice(0, SHOWN_STEPS).forEach((item, k) => {
        this.add(item, `${path}[${k}]`);
      });
      for (const note of more(SHOWN_STEPS))
        this.entries.push([
          `${path}[${SHOWN_STEPS}]`,
          note.replace(/and (\d+) more/, '$1 not shown'),
        ]);
    }
  }

  private table(a: AnyMatrix): string[] {
    const rows = a.cols > 0 ? Math.min(a.rows, SHOWN_ROWS) : 0;
    const cols = Math.min(a.cols, 'im' in a ? SHOWN_COLUMNS / 2 : SHOWN_COLUMNS);
    const columns = Array.from({ length: cols }, (_, j) => {
      const cells = Array.from({ length: rows }, (_, i) => shortComplex(a.get(i, j)));
      const width = Math.max(...cells.map((cell) => cell.length));
      return cells.map((cell) => cell.padStart(width));
    });
    const lines = Array.from({ length: rows }, (_, i) =>
      [...columns.map((column) => column[i]), ...(cols < a.cols ? ['…'] : [])].join('  '),
    );
    if (rows === 0) return [];
    this.abridged ||= rows < a.rows || cols < a.cols;
    return rows < a.rows ? [...lines, '⋮'] : lines;
  }
}

/** The fields of a result. Those of one line come last, where a terminal still shows them. */
export function summarize(result: Variables): string {
  const summary = new Summary();
  const fields = Object.entries(result).filter(([name]) => name !== 'warnings');
  const isBrief = ([, value]: [string, Value]): boolean => typeof value !== 'object';
  for (const [name, value] of fields.sort((a, b) => Number(isBrief(a)) - Number(isBrief(b)))) {
    summary.add(value, name);
  }
  const { entries } = summary;
  const width = Math.max(0, ...entries.map(([name, , below]) => (below ? 0 : name.length))) + 2;
  const lines = entries.flatMap(([name, beside, below], k) => {
    const gap = k > 0 && (below ?? entries[k - 1][2]) ? [''] : [];
    if (!below) return [...gap, name.padEnd(width) + beside];
    return [...gap, `${name} (${beside})`, ...below.map((line) => `  ${line}`)];
  });
  if (summary.abridged)
    lines.push('', 'Long values are cut short; --json prints everything, and --out saves it.');
  return `${lines.join('\n')}\n`;
}
