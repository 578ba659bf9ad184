// One matrix as a table, the way people and spreadsheets save it.
import type { AnyMatrix } from '../core/matrix';
import { Cells } from './cells';
import { Numerals, readNumeral } from './numerals';
import { type Delimiter, findDelimiter, SAMPLE_SIZE, visitRows } from './rows';
import { type Contents, type Doubt, type Source, unnamed } from './source';
import { quote } from './text';

interface Row {
  cells: string[];
  line: number;
}

/** Where the numbers of a row are: after `margin` empty cells and perhaps a label, up to `end`. */
interface Layout {
  margin: number;
  labelled: boolean;
  end: number;
}

const isNumeral = (cell: string): boolean => readNumeral(cell) !== undefined;

/** True for a number, also a mistyped or missing one. No title or label is made of these. */
const standsForNumber = (cell: string): boolean =>
  /^\P{L}*\p{N}|^#|^(?:n\/?a|null|none|-|\?)$/iu.test(cell) || isNumeral(cell);

function layoutOf({ cells }: Row): Layout | undefined {
  const margin = cells.findIndex(Boolean);
  const labelled = !standsForNumber(cells[margin]);
  const entries = cells.slice(margin + Number(labelled));
  const isData = entries.length > 0 && entries.every((cell) => !cell || standsForNumber(cell));
  return isData ? { margin, labelled, end: cells.length } : undefined;
}

/** The layout of most rows. Between equals, one without labels wins, and then the earlier one. */
function commonLayout(sample: Row[]): (Layout & { line: number }) | undefined {
  const tally = new Map<string, Layout & { line: number; votes: number }>();
  for (const row of sample) {
    const layout = layoutOf(row);
    if (!layout) continue;
    const key = JSON.stringify(layout);
    const entry = tally.get(key) ?? {
      ...layout,
      line: row.line,
      votes: layout.labelled ? -0.5 : 0,
    };
    entry.votes += row.cells.some(isNumeral) ? 1 : 0.001;
    tally.set(key, entry);
  }
  return [...tally.values()].sort((a, b) => b.votes - a.votes)[0];
}

/** True for a row above the numbers that cannot be a row of them gone wrong. */
function isHeading({ cells }: Row, { margin, labelled, end }: Layout): boolean {
  const filled = cells.filter(Boolean);
  const numbers = filled.filter(standsForNumber).length;
  const width = end - margin - Number(labelled);
  if (numbers === 0) return true;
  if (labelled && cells.length === end && !cells[margin]) return true;
  const hasWord = filled.some((cell) => /\p{L}{2}/u.test(cell) && !isNumeral(cell));
  const isProse = filled.length - numbers > 1 || !filled.some(isNumeral);
  return (
    hasWord && (filled.length === end - margin ? isProse && width > 1 : isProse || numbers < width)
  );
}

const countsFrom = (first: number, cells: string[]): boolean =>
  cells.every((cell, k) => cell === String(first + k));

/** pandas and R number the rows in a first column, above which the header has an empty cell. */
function hasNumberedRows(sample: Row[], layout: Layout, source: Source): boolean {
  const { margin, end } = layout;
  const at = sample.findIndex((row) => !isHeading(row, layout));
  const lacksCorner = (row?: Row): boolean =>
    row?.cells.length === end && row.cells.findIndex(Boolean) === margin + 1;
  const numbered = lacksCorner(sample[at]) && countsFrom(0, sample[at].cells.slice(margin + 1));
  if (layout.labelled || at < 0 || !(numbered || lacksCorner(sample[at - 1]))) return false;
  const rows = sample.slice(numbered ? at + 1 : at);
  const labels = rows.map(({ cells }) => cells[margin]);
  if (countsFrom(0, labels) || countsFrom(1, labels)) return true;
  throw source.invalid(
    'the header has no name for the first column, which may hold labels or entries; name the column, or remove it',
    sample[numbered ? at : at - 1].line,
  );
}

class Table {
  readonly sample: Row[] = [];

  constructor(
    private readonly text: string,
    readonly delimiter: Delimiter,
    private readonly source: Source,
  ) {
    let cellCount = 0;
    visitRows(text, delimiter, source, (cells, line) => {
      const rows = this.sample.push({ cells, line });
      cellCount += cells.length;
      return rows < SAMPLE_SIZE && (rows < 8 || cellCount < 100 * SAMPLE_SIZE);
    });
  }

  /** True if every row could be one number with a decimal comma, and the first with a comma is given. */
  splitNumber(): Row | undefined {
    if (this.delimiter !== ',' || this.source.settings.decimal !== 'auto') return undefined;
    const rows = this.sample.filter(({ cells }) => cells.some(isNumeral));
    const isOneNumber = ({ cells }: Row): boolean =>
      /^[-+]?(?:0|[1-9]\d*)(?:,\d+)?(?:e[-+]?\d+)?$/i.test(cells.join());
    return rows.every(isOneNumber) ? rows.find(({ cells }) => cells.length === 2) : undefined;
  }

  read(source = this.source): AnyMatrix {
    const layout = commonLayout(this.sample);
    if (!layout) throw this.withoutNumbers();
    const numbered = hasNumberedRows(this.sample, layout, source);
    const labelled = layout.labelled || numbered;
    const start = layout.margin + Number(labelled);
    const numerals = new Numerals(source, this.delimiter === ';' ? ',' : '.');
    const matrix = new Cells(layout.end - start, numerals, source);
    visitRows(this.text, this.delimiter, source, (cells, line) => {
      if (matrix.rows === 0 && isHeading({ cells, line }, { ...layout, labelled })) return true;
      this.requireLayout({ cells, line }, layout, matrix.rows === 0);
      matrix.addRow(cells, start, line);
      return true;
    });
    if (matrix.rows === 0) throw this.withoutNumbers();
    const decimal = numerals.settle();
    return decimal ? this.read(source.with({ decimal })) : matrix.toMatrix();
  }

  private withoutNumbers(): Error {
    const row = this.sample.find(({ cells }) => cells.some(isNumeral)) ?? this.sample.at(-1);
    if (!row) return this.source.invalid('the file has no numbers');
    const cell = row.cells.findLast((text) => text && !isNumeral(text)) ?? row.cells[0];
    return this.source.invalid(
      `${quote(cell)} is not a number, and no row has only numbers; text may stand above them and in the first column`,
      row.line,
    );
  }

  private requireLayout(
    { cells, line }: Row,
    layout: Layout & { line: number },
    isFirst: boolean,
  ): void {
    const { margin, labelled, end } = layout;
    const fail = (fault: string): never => {
      const split = this.splitNumber()
        ? '; for decimal commas, set the option decimal to comma'
        : '';
      const skip = isFirst && !split ? '; to skip a title, set the option skipRows' : '';
      throw this.source.invalid(fault + split + skip, line);
    };
    if (cells.length !== end) {
      const word = cells.slice(margin + Number(labelled)).find((cell) => cell && !isNumeral(cell));
      if (word) fail(`${quote(word)} is not a number`);
      const count = cells.length === 1 ? '1 column' : `${cells.length} columns`;
      fail(`this row has ${count}, but the row on line ${layout.line} has ${end}`);
    }
    if (cells.findIndex(Boolean) < margin) {
      fail(`this row starts to the left of line ${layout.line}, where column ${margin} is empty`);
    }
    if (labelled && (!cells[margin] || isNumeral(cells[margin]))) {
      fail(`this row has no label, but the row on line ${layout.line} starts with text`);
    }
  }
}

/** The text with its first lines left empty, so that the others keep their numbers. */
function withoutLines(text: string, count: number): string {
  let start = 0;
  let skipped = 0;
  for (; skipped < count && start < text.length; skipped++) {
    start = text.indexOf('\n', start) + 1 || text.length;
  }
  return skipped > 0 ? '\n'.repeat(skipped) + text.slice(start) : text;
}

function tableOf(whole: string, source: Source): Table {
  // Excel reads the delimiter from a first line such as sep=;
  const declared = /^"?sep=([,;|\t])"?[,;]* *\n/i.exec(whole)?.[1];
  const text = withoutLines(whole, Math.max(source.settings.skipRows, declared ? 1 : 0));
  const table = new Table(text, declared ?? findDelimiter(text, source), source);
  // No second column starts like the 05 of "1,05".
  const isColumn = table.splitNumber() && table.sample.some(({ cells }) => /^0\d/.test(cells[1]));
  return isColumn && !declared ? new Table(text, ';', source) : table;
}

function findDoubt(table: Table, text: string, source: Source): Doubt | undefined {
  const first = table.sample.find(({ cells }) => cells.some(isNumeral));
  if (!first) return undefined;
  const { cells, line } = first;
  const others = table.sample.filter((row) => row.line > line).flatMap((row) => row.cells);
  if (countsFrom(0, cells) && others.length > 0 && !others.some((cell) => /^-?\d+$/.test(cell))) {
    return {
      message: source.at(
        'this row is read as numbers; if it is a header, as pandas writes one, skip it with the option skipRows',
        line,
      ),
      read: () => tableOf(text, source.with({ skipRows: line })).read(),
    };
  }
  const split = table.splitNumber();
  if (!split || table.sample.every((row) => row.cells.length < 2 || /^[01]$/.test(row.cells[1]))) {
    return undefined;
  }
  return {
    message: source.at(
      `${quote(split.cells.join())} is read as two columns; if it is one number, set the option decimal to comma`,
      split.line,
    ),
    read: () => tableOf(text, source.with({ decimal: 'comma' })).read(),
  };
}

export function readTable(text: string, source: Source): Contents {
  const table = tableOf(text, source);
  return unnamed({ read: () => table.read(), doubt: findDoubt(table, text, source) });
}
