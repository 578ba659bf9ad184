// How values are placed along an axis, and where its ticks go.

export interface Tick {
  value: number;
  label: string;
}

export interface Axis {
  /** From 0 at the start of the axis to 1 at its end. */
  place(value: number): number;
  ticks: Tick[];
}

const MOST_TICKS = 9;

const superscript = (n: number): string =>
  String(n).replace(/./g, (c) => '⁻⁰¹²³⁴⁵⁶⁷⁸⁹'['-0123456789'.indexOf(c)]);

const powerOfTen = (exponent: number): number => Number(`1e${exponent}`);

/** A number as it is typeset, such as −2.5×10⁻⁷. */
export function typeset(x: number, digits = 6): string {
  if (!Number.isFinite(x)) return String(x).replace('Infinity', '∞').replace('-', '−');
  const [mantissa, exponent] = x
    .toExponential(digits - 1)
    .split('e')
    .map(Number);
  const text =
    exponent > -4 && exponent < 5
      ? String(Number(x.toPrecision(digits)))
      : `${mantissa}×10${superscript(exponent)}`.replace(/^(-?)1×/, '$1');
  return text.replace('-', '−');
}

/** The least and the greatest of any number of values. */
export const extent = (values: readonly number[]): [number, number] =>
  values.reduce<[number, number]>(
    ([least, most], x) => [Math.min(least, x), Math.max(most, x)],
    [Infinity, -Infinity],
  );

function multiples(step: number, least: number, most: number): number[] {
  const first = Math.ceil(least / step);
  const count = Math.min(Math.floor(most / step) - first + 1, 2 * MOST_TICKS);
  return Array.from({ length: count }, (_, k) => (first + k) * step + 0);
}

/** The least of 1, 2 and 5 times a power of ten that is at least x. */
function roundStep(x: number): number {
  const unit = powerOfTen(Math.floor(Math.log10(x)));
  return unit * ([1, 2, 5].find((factor) => factor * unit >= x) ?? 10);
}

export function linearAxis(least: number, most: number, smallestStep = 0): Axis {
  const half = most / 2 - least / 2; // The whole length may overflow.
  const step = Math.max(roundStep(half / (MOST_TICKS / 2)), smallestStep);
  return {
    place: (value) => (value / 2 - least / 2) / half,
    ticks: multiples(step, least, most).map((value) => ({ value, label: typeset(value) })),
  };
}

/** A range for a logarithmic axis that holds these positive values, with `margin` of its length on each side. */
export function logRange(values: readonly number[], margin: number): [number, number] {
  const [least, most] = values.length > 0 ? extent(values) : [1, 1];
  const isTight = margin === 0 && most > 1.001 * least;
  const factor = isTight ? 1 : Math.max(most ** margin / least ** margin, 1.6);
  return [Math.max(least / factor, Number.MIN_VALUE), Math.min(most * factor, Number.MAX_VALUE)];
}

export function logAxis(least: number, most: number): Axis {
  const [low, high] = [Math.log10(least), Math.log10(most)];
  const place = (value: number): number => (Math.log10(value) - low) / (high - low);
  if (high - low < 1) return { place, ticks: linearAxis(least, most).ticks };
  const step = Math.max(1, roundStep((high - low) / MOST_TICKS));
  const ticks =
    high - low < 2.5
      ? multiples(1, Math.floor(low), high)
          .flatMap((exponent) => [1, 2, 5].map((factor) => factor * powerOfTen(exponent)))
          .filter((value) => value >= least && value <= most)
          .map((value) => ({ value, label: typeset(value) }))
      : multiples(step, low, high).map((exponent) => ({
          value: powerOfTen(exponent),
          label: `10${superscript(exponent)}`,
        }));
  return { place, ticks };
}

/** Logarithmic on both sides of 0, and linear below the power of ten `10^floor`. */
export function signedLogAxis(least: number, most: number, floor: number): Axis {
  const decades = (value: number): number => {
    const above = Math.log10(Math.abs(value)) - floor;
    return Math.sign(value) * (above > 0 ? 1 + above : 10 ** above);
  };
  const margin = 0.06 * (decades(most) - decades(least));
  const [low, high] = [decades(least) - margin, decades(most) + margin];
  const step = Math.ceil((high - low) / MOST_TICKS);
  return {
    place: (value) => (decades(value) - low) / (high - low),
    ticks: multiples(step, low, high)
      .map((k) => Math.sign(k) * powerOfTen(floor + Math.abs(k) - 1))
      .filter(Number.isFinite)
      .map((value) => ({ value, label: typeset(value) })),
  };
}
