// The singular values of a frequency response, with their peak.
import { describe, invalid } from '../core/errors';
import { isList } from '../core/input';
import { Matrix } from '../core/matrix';
import { isRecord, optionReader } from '../core/options';
import { frequencyResponse, type LinearSystem, linfNorm } from '../systems';
import { extent, logAxis, logRange, typeset } from './axes';
import { colours, Figure, type PlotOptions, type Point, titleOption } from './figure';

/** The singular values at some frequencies, as `frequencyResponse` gives them. */
export interface SampledGains {
  frequencies: ArrayLike<number>;
  /** One descending row for each frequency. */
  singularValues: readonly ArrayLike<number>[] | Matrix;
}

/** The options of {@link singularValuePlot}. */
export interface SingularValuePlotOptions extends PlotOptions {
  /** The peak to mark, as `linfNorm` gives it. By default it is computed for a system, and the largest sample otherwise. */
  peak?: { norm: number; frequency: number };
}

type Peak = NonNullable<SingularValuePlotOptions['peak']>;

const readOptions = optionReader('singularValuePlot', {
  title: titleOption('Singular values'),
  peak: {
    about: 'the peak to mark',
    kind: 'other',
    expects: 'the result of linfNorm: { norm, frequency }',
    accepts: (peak) =>
      isRecord(peak) && Number(peak.norm) >= 0 && typeof peak.frequency === 'number',
    fallback: undefined as Peak | undefined,
  },
});

/** The axis spans no more than this; smaller gains run out of the frame. */
const SMALLEST_RATIO = 1e-12;

interface Sample {
  frequency: number;
  gains: number[];
}

function readSamples({ frequencies, singularValues }: SampledGains): Sample[] {
  const rows: unknown =
    singularValues instanceof Matrix ? singularValues.toArray() : singularValues;
  const isNumbers = (list: unknown): list is ArrayLike<number> =>
    isList(list) && Array.from(list).every((x) => typeof x === 'number');
  if (
    !isNumbers(frequencies) ||
    !Array.isArray(rows) ||
    rows.length !== frequencies.length ||
    !rows.every(isNumbers)
  ) {
    throw invalid(
      'singularValues must have one row of numbers for each of the frequencies; give the result of frequencyResponse',
    );
  }
  return Array.from(frequencies, (frequency, k) => ({ frequency, gains: Array.from(rows[k]) }));
}

const isDrawable = (x: number): boolean => x > 0 && x < Infinity;

/** The samples with the sign `side`, from the lowest frequency up, as one curve for each singular value. */
function curvesOf(samples: Sample[], side: number): Point[][] {
  const ascending = samples
    .filter(({ frequency }) => isDrawable(side * frequency))
    .sort((a, b) => side * (a.frequency - b.frequency));
  const count = extent([0, ...ascending.map(({ gains }) => gains.length)])[1];
  return Array.from({ length: count }, (_, k) =>
    ascending
      .filter(({ gains }) => gains[k] >= 0)
      .map(({ frequency, gains }) => [side * frequency, gains[k]]),
  );
}

function highest(samples: Sample[]): Peak | undefined {
  const top = samples
    .filter(({ gains }) => gains[0] >= 0)
    .sort((a, b) => b.gains[0] - a.gains[0])
    .at(0);
  return top && { norm: top.gains[0], frequency: top.frequency };
}

function render(given: Sample[], exact: Peak | undefined, title: string): string {
  const peak = exact ?? highest(given);
  // The curve passes through its peak, however coarse the grid.
  const samples =
    exact && isDrawable(exact.norm)
      ? [...given, { frequency: exact.frequency, gains: [exact.norm] }]
      : given;
  const [left, right] = logRange(
    samples.map(({ frequency }) => Math.abs(frequency)).filter(isDrawable),
    0,
  );
  const gains = samples.flatMap((sample) => sample.gains).filter(isDrawable);
  const largest = extent(gains)[1];
  const [bottom, top] = logRange(
    gains.map((x) => Math.max(x, largest * SMALLEST_RATIO)),
    0.06,
  );
  const figure = new Figure(
    { ...logAxis(left, right), label: 'frequency (rad per unit of time)' },
    { ...logAxis(bottom, top), label: 'gain' },
  );
  for (const side of [1, -1]) {
    const [first = [], ...others] = curvesOf(samples, side);
    const dashed = side < 0;
    const label = dashed ? 'at negative frequencies' : 'largest singular value';
    figure.curve(first, { shape: 'line', colour: colours.blue, dashed }, label);
    if (first.length === 1) figure.markers(first, { shape: 'dot', colour: colours.blue });
    others.forEach((points, k) => {
      figure.curve(
        points,
        { shape: 'line', colour: colours.sky, dashed },
        k > 0 || dashed ? undefined : 'the others',
      );
    });
  }
  if (!peak) return figure.render(title, 'no frequencies');

  const within = (x: number, least: number, most: number): number =>
    Math.min(Math.max(x, least), most);
  const [x, y] = [within(Math.abs(peak.frequency), left, right), within(peak.norm, bottom, top)];
  const guide: Point[] =
    peak.norm < Infinity
      ? [
          [left, y],
          [right, y],
        ]
      : [
          [x, bottom],
          [x, top],
        ];
  const name = exact ? 'peak' : 'largest sample';
  figure.curve(guide, { shape: 'line', colour: colours.red, dashed: true });
  figure.markers([[x, y]], { shape: 'ring', colour: colours.red }, name);
  const decibels = isDrawable(peak.norm) ? ` (${typeset(20 * Math.log10(peak.norm), 4)} dB)` : '';
  return figure.render(
    title,
    `${name} ${typeset(peak.norm)}${decibels} at the frequency ${typeset(peak.frequency)}`,
  );
}

/**
 * An SVG document of the singular values over frequency, with the peak marked. Give a system, or the
 * result of `frequencyResponse` to choose the frequencies or to compute off the event loop.
 */
export function singularValuePlot(
  source: LinearSystem | SampledGains,
  options?: SingularValuePlotOptions,
): string {
  const { title, peak } = readOptions(options);
  const given: unknown = source;
  if (!isRecord(given)) {
    throw invalid(
      `the system is ${describe(source)}; give { A, B, C }, or the result of frequencyResponse`,
    );
  }
  if ('singularValues' in source) return render(readSamples(source), peak, title);
  return render(readSamples(frequencyResponse(source)), peak ?? linfNorm(source), title);
}
