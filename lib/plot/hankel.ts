// Hankel singular values, whose decay shows how far a model can be reduced.
import { describe, invalid } from '../core/errors';
import { isList } from '../core/input';
import { Matrix } from '../core/matrix';
import { integer, optionReader } from '../core/options';
import { extent, linearAxis, logAxis, logRange, typeset } from './axes';
import { colours, counted, Figure, type PlotOptions, type Point, titleOption } from './figure';

/** The options of {@link hankelPlot}. */
export interface HankelPlotOptions extends PlotOptions {
  /** How many states a truncation keeps. A line marks the cut. */
  order?: number;
}

const readOptions = optionReader('hankelPlot', {
  title: titleOption('Hankel singular values'),
  order: integer('how many states are kept', undefined, 0),
});

/** The axis spans no more than this; smaller values are rounding errors, and are drawn at its foot. */
const SMALLEST_RATIO = 1e-18;

function readSteps(values: unknown): number[][] {
  const isPeriodic = isList(values) && isList(values[0]);
  return (isPeriodic ? Array.from(values) : [values]).map((step) => {
    const list = isList(step) ? Array.from(step) : [undefined];
    if (list.every((x) => typeof x === 'number' && x >= 0 && x < Infinity)) return list as number[];
    throw invalid(
      `the Hankel singular values are ${describe(step)}; give an array of finite numbers from 0 up, or one such array for each step`,
    );
  });
}

/**
 * An SVG document of Hankel singular values on a logarithmic axis: one descending array, or one for
 * each step of a periodic system.
 */
export function hankelPlot(
  values: ArrayLike<number> | readonly ArrayLike<number>[] | Matrix,
  options?: HankelPlotOptions,
): string {
  const { title, order } = readOptions(options);
  const steps = readSteps(values instanceof Matrix ? values.toArray() : values);
  const all = steps.flat();
  const largest = extent(all)[1] > 0 ? extent(all)[1] : 1;
  const isShown = (x: number): boolean => x > largest * SMALLEST_RATIO;
  const positive = [largest, ...all.filter(isShown)];
  const foot = logRange(positive, all.every(isShown) ? 0 : 0.12)[0];
  const count = extent([1, ...steps.map((step) => step.length)])[1];
  const side = Math.max(0.5, count / 50);
  const figure = new Figure(
    { ...linearAxis(1 - side, count + side, 1), label: 'state' },
    { ...logAxis(...logRange([foot, largest], 0.06)), label: 'Hankel singular value' },
  );

  const series = steps.map((step) => step.map((x, k): Point => [k + 1, x]));
  const shown = series.map((points) => points.filter(([, x]) => isShown(x)));
  const negligible = series.flat().filter(([, x]) => !isShown(x));
  for (const points of shown) figure.curve(points, { shape: 'line', colour: colours.sky });
  const label = steps.length > 1 ? 'one line for each step' : undefined;
  figure.markers(shown.flat(), { shape: 'dot', colour: colours.blue }, label);
  figure.markers(
    negligible.map(([k]) => [k, foot]),
    { shape: 'ring', colour: colours.faint },
    'zero to working precision',
  );
  if (order !== undefined) {
    const cut: Point[] = [
      [order + 0.5, 0],
      [order + 0.5, Infinity],
    ];
    figure.curve(
      cut,
      { shape: 'line', colour: colours.red, dashed: true },
      `${counted(order, 'state')} kept`,
    );
  }
  const period = steps.length > 1 ? ` over ${steps.length} steps` : '';
  const span =
    all.length > 0
      ? `, from ${extent(all)
          .reverse()
          .map((x) => typeset(x, 4))
          .join(' down to ')}`
      : '';
  return figure.render(title, counted(all.length, 'value') + period + span);
}
