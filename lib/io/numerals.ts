// Numbers as text files spell them.
import type { Complex } from '../core/matrix';
import type { Source } from './source';
import { quote } from './text';

const PLAIN = /^[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?$/i;

/** Fortran writes D for the exponent, and drops the letter if the exponent has three digits. */
const REAL = /^([-+]?)([\d.,][\d.,'’\s]*)(?:[edq]([-+]?\d+)|(?<=[.,]\d+)([-+]\d{3}))?$/i;
const SPECIAL = /^([-+]?)(?:(inf|infinity|∞)|nan)$/i;
const COMPLEX = /^(?:(.*[^edq\s])\s*(?=[-+]))?([-+]?)\s*([^-+].*?)?\*?[ij]$/i;

/** The signs, points and digits of East Asian keyboards. */
const FULL_WIDTH = /[\uff0b-\uff19]/g;

/** No number is spelled longer than this, and the patterns stay quick. */
const MAX_LENGTH = 400;

type Mark = '.' | ',';

/** A number's digits, with what they show about the decimal mark of their file. */
interface Digits {
  /** With a point, and without groups. */
  plain: string;
  mark?: Mark;
  /** They are in groups of thousands. */
  grouped?: boolean;
  /** Like 1.234: a fraction, or thousands if `mark` is not the decimal mark after all. */
  unsure?: boolean;
}

const opposite = (mark: Mark): Mark => (mark === '.' ? ',' : '.');

function readDigits(text: string, known: Mark | undefined): Digits | undefined {
  if (/^\d+$/.test(text)) return { plain: text };
  const groups = /^([1-9]\d{0,2}([.,'’\s])\d{3}(?:\2\d{3})*)(?:(?!\2)([.,])(\d*))?$/.exec(text);
  const fraction = /^(\d*)([.,])(\d*)$/.exec(text);
  if (fraction && (known ?? fraction[2]) === fraction[2]) {
    const plain = `${fraction[1]}.${fraction[3]}`;
    return plain === '.' ? undefined : { plain, mark: fraction[2] as Mark, unsure: !!groups };
  }
  if (!groups) return undefined;
  const [, whole, separator, given, decimals = ''] = groups as (string | undefined)[];
  const implied = separator === '.' || separator === ',' ? opposite(separator) : undefined;
  const mark = (given as Mark | undefined) ?? implied;
  // "1 200" may as well be two numbers.
  if (known ? (mark ?? known) !== known : separator === ' ' && !given) return undefined;
  return { plain: `${whole?.replace(/\D/g, '') ?? ''}.${decimals}`, mark, grouped: !!implied };
}

function readReal(text: string, known?: Mark, hear?: (digits: Digits) => void): number | undefined {
  const special = SPECIAL.exec(text);
  if (special) return special[2] ? Number(`${special[1]}Infinity`) : NaN;
  const match = REAL.exec(text);
  const digits = match && readDigits(match[2], known);
  if (!digits) return undefined;
  const exponent = match.at(3) ?? match.at(4);
  hear?.(exponent === undefined ? digits : { ...digits, unsure: false });
  return Number(`${match[1]}${digits.plain}e${exponent ?? 0}`);
}

/** A real number, or a complex one such as `1-2i` or NumPy's `(1-2j)`; undefined for anything else. */
export function readNumeral(
  cell: string,
  known?: Mark,
  hear?: (digits: Digits) => void,
): number | Complex | undefined {
  if (cell.length > MAX_LENGTH) return undefined;
  const text = cell.replace(/[−–]/g, '-').replace(FULL_WIDTH, (c) => c.normalize('NFKC'));
  const real = readReal(text, known, hear);
  if (real !== undefined) return real;
  const match = COMPLEX.exec(text.replace(/^\((.*)\)$/, '$1').replace('+-', '-'));
  // A lone i or j is a column's name.
  if (!match || (!match[2] && !match[3])) return undefined;
  const re = match[1] ? readReal(match[1], known, hear) : 0;
  const im = readReal(match[2] + (match.at(3) ?? '1'), known, hear);
  return re === undefined || im === undefined ? undefined : { re, im };
}

/** As `readNumeral`, and faster, for a real number in a format that prescribes the point. */
export function readPointed(text: string): number | undefined {
  if (PLAIN.test(text)) return Number(text);
  return text.includes(',') || text.length > MAX_LENGTH ? undefined : readReal(text, '.');
}

/** The shortest text that reads back as the same bits, in MATLAB and Python too. */
export function numeral(x: number): string {
  if (Object.is(x, -0)) return '-0.0';
  return String(x).replace('Infinity', 'Inf');
}

/** With j, which both MATLAB and Python read. */
export function complexNumeral(re: number, im: number): string {
  const imaginary = numeral(im);
  return `${numeral(re)}${imaginary.startsWith('-') ? '' : '+'}${imaginary}j`;
}

interface Sighting {
  cell: string;
  line: number;
}

const markName = (mark: Mark): string => (mark === '.' ? 'point' : 'comma');

/** Reads the cells of one table, and learns from them which decimal mark it has. */
export class Numerals {
  private readonly sure = new Map<Mark, Sighting>();
  private readonly unsure = new Map<Mark, Sighting>();
  private readonly known?: Mark;
  private grouped = false;

  /** `usual` is the mark that the table's delimiter suggests. */
  constructor(
    private readonly source: Source,
    private readonly usual: Mark,
  ) {
    this.known = ({ auto: undefined, point: '.', comma: ',' } as const)[source.settings.decimal];
  }

  read(cell: string, line: number): number | Complex | undefined {
    // Most cells are plain, and have nothing new to show.
    const mark = cell.includes('.') ? '.' : cell.includes(',') ? ',' : undefined;
    if (!mark || mark === this.known || (!this.known && this.sure.has(mark))) {
      const pointed = mark === ',' ? cell.replace(',', '.') : cell;
      if (PLAIN.test(pointed)) return Number(pointed);
    }
    return readNumeral(cell, this.known, ({ mark: shown, unsure, grouped = false }) => {
      const sightings = unsure ? this.unsure : this.sure;
      if (shown && !sightings.has(shown)) sightings.set(shown, { cell, line });
      this.grouped ||= grouped;
    });
  }

  /**
   * Throws unless the cells agree on a mark. Returns the mark with which to read the table again, if
   * cells such as 1.234 have turned out to be thousands.
   */
  settle(): 'point' | 'comma' | undefined {
    if (this.known) return undefined;
    const [first, second] = [...this.sure].map(([mark, sighting]) => ({ mark, ...sighting })) as (
      (Sighting & { mark: Mark }) | undefined
    )[];
    if (first && second) {
      throw this.source.invalid(
        `${quote(second.cell)} has a decimal ${markName(second.mark)}, but ${quote(first.cell)} on line ${first.line} has a decimal ${markName(first.mark)}; use one of them throughout`,
        second.line,
      );
    }
    const mark = first?.mark ?? this.usual;
    const odd = this.unsure.get(opposite(mark));
    if (!odd) return undefined;
    if (this.grouped) return mark === '.' ? 'point' : 'comma';
    throw this.source.invalid(
      `the ${markName(opposite(mark))} in ${quote(odd.cell)} may be a decimal mark or separate thousands; set the option decimal to point or comma`,
      odd.line,
    );
  }
}
