// Splits the text of a table into rows of cells.
import { parse } from 'papaparse';
import type { Source } from './source';
import { countLineEnds, visitLines, type Visitor } from './text';

/** A space stands for any run of white space. */
export type Delimiter = string;

/** How many lines or rows decide the delimiter and the layout. */
export const SAMPLE_SIZE = 200;

/** A spreadsheet's #N/A, #DIV/0! or ##### is a broken cell, not a comment. */
export const isComment = (text: string): boolean =>
  /^(?:[#%!]|\/\/)/.test(text) && !/^#(?:N\/A|NV\b|[A-Z/0]+[!?]|#{3,}[,;\t])/.test(text);

/** Tells the delimiter from the lines that end with a number, since titles may hold anything. */
export function findDelimiter(text: string, source: Source): Delimiter {
  const lines: string[] = [];
  visitLines(text, source, (whole) => {
    const line = whole.slice(0, 4096).trim();
    const isTitle = /\p{L}{2}\s+\p{L}{2}/u.test(line) && !/\d"?\s*[,;|\t]\s*"?[-+]?\d/.test(line);
    if (/\d/.test(line) && !isComment(line) && !isTitle) lines.push(line);
    return lines.length < SAMPLE_SIZE;
  });
  const unquoted = lines.map((line) => line.replace(/"[^"]*"/g, '0'));
  const numeric = unquoted.filter((line) => !/\p{L}{2}/u.test(line.replace(/inf|nan/gi, '')));
  const sample = numeric.length > 0 ? numeric : unquoted;
  const has = (pattern: RegExp): boolean => sample.some((line) => pattern.test(line));
  if (has(/;/)) return ';';
  if (has(/\|/)) return '|';
  const spaced = has(/\d +[-+]?[.,]?\d/);
  if (has(/,\s|\s,|,$/) || (has(/,/) && !spaced && !has(/\t/))) {
    const isDecimal = source.settings.decimal === 'comma' && !has(/,\s|,.*,/);
    return isDecimal ? ';' : ',';
  }
  // In tab-separated text an empty cell counts, which it cannot where spaces align the columns.
  return has(/\t/) && !has(/\d +[-+]?\d(?!\d\d[, ])/) ? '\t' : ' ';
}

function clean(cell: string): string {
  const text = cell.trim();
  const [first] = text;
  const isQuoted = text.length > 1 && (first === '"' || first === "'") && text.endsWith(first);
  return isQuoted ? text.slice(1, -1).trim() : text;
}

/** Visits each row as it stands, quoted cells and empty ones included. */
export function visitRawRows(
  text: string,
  delimiter: Delimiter,
  source: Source,
  visit: Visitor<string[]>,
): void {
  if (delimiter === ' ' || !text.includes('"')) {
    visitLines(text, source, (line, number) =>
      visit(delimiter === ' ' ? line.trim().split(/\s+/) : line.split(delimiter), number),
    );
    return;
  }
  visitLines(text, source, () => true); // Reserves the memory of very long lines.
  let [start, line] = [0, 1];
  parse<string[]>(text, {
    delimiter,
    newline: '\n',
    step: ({ data, errors, meta }, parser) => {
      if (errors.length > 0)
        throw source.invalid('a quote is not closed at the end of its cell', line);
      if (visit(data, line) === false) parser.abort();
      line += countLineEnds(text, start, meta.cursor);
      start = meta.cursor;
    },
  });
}

/** The cells without their padding, and without the empty ones at the end. */
export function trimmed(row: string[]): string[] {
  const cells = row.map(clean);
  while (cells.at(-1) === '') cells.pop();
  return cells;
}

/** Visits the rows that are neither empty nor comments, without a comment at their end. */
export function visitRows(
  text: string,
  delimiter: Delimiter,
  source: Source,
  visit: Visitor<string[]>,
): void {
  visitRawRows(text, delimiter, source, (row, line) => {
    const cells = trimmed(row);
    if (cells.length === 0 || isComment(cells[0] + (cells.length > 1 ? delimiter : '')))
      return true;
    const comment = delimiter === ' ' ? cells.findIndex((cell) => /^[#%!]/.test(cell)) : -1;
    // A lone % after a number is more likely its unit.
    const isRemark = comment > 0 && /\p{L}/u.test(cells.slice(comment).join(''));
    return visit(isRemark && isComment(cells[comment]) ? cells.slice(0, comment) : cells, line);
  });
}
