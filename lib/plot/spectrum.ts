// Eigenvalues in the complex plane.
import { describe, invalid } from '../core/errors';
import { isList } from '../core/input';
import type { Complex } from '../core/matrix';
import { choice, isRecord, optionReader } from '../core/options';
import { type Axis, extent, linearAxis, signedLogAxis } from './axes';
import {
  colours,
  counted,
  Figure,
  FRAME,
  type PlotOptions,
  type Point,
  titleOption,
} from './figure';

/** The options of {@link spectrumPlot}. */
export interface SpectrumPlotOptions extends PlotOptions {
  /** The stability boundary: the imaginary axis (the default) in continuous time, the unit circle in discrete time. */
  boundary?: 'imaginaryAxis' | 'unitCircle';
  /** The axes beside the imaginary axis. By default one is logarithmic if its values span more than three decades. */
  scale?: 'auto' | 'linear' | 'log';
}

export const spectrumOptions = {
  title: titleOption('Spectrum'),
  boundary: choice('the stability boundary', ['imaginaryAxis', 'unitCircle']),
  scale: choice('the scale of the axes', ['auto', 'linear', 'log']),
};

const readOptions = optionReader('spectrumPlot', spectrumOptions);

/** A modulus this near to 1 is 1 but for the rounding of its two parts. */
const ON_CIRCLE = 8 * Number.EPSILON;

/** The unit circle stays visible: what lies further out is marked at the edge. */
const LARGEST_RADIUS = 3;

/** A logarithmic axis shows this many decades; smaller values are rounding errors. */
const DECADES = 12;

function readPoints(values: unknown): Point[] {
  if (!isList(values)) {
    throw invalid(
      `the eigenvalues are ${describe(values)}; give an array, such as result.eigenvalues or result.poles`,
    );
  }
  return Array.from(values, (z, k) => {
    const { re, im } = isRecord(z) ? z : { re: z, im: 0 };
    if (typeof re === 'number' && typeof im === 'number') return [re, im];
    throw invalid(`eigenvalue ${k} is ${describe(z)}; give a number or { re, im }`);
  });
}

/** An axis that shows 0 and all the values. `size` is that of the whole spectrum. */
function axisFor(
  values: number[],
  size: number,
  scale: string,
  label: string,
): Axis & { label: string } {
  const [least, most] = extent([0, ...values]);
  const largest = Math.max(-least, most);
  const [smallest] = extent(values.map(Math.abs).filter((x) => x > largest / 10 ** DECADES));
  if (largest > 1e-290 && (scale === 'log' || (scale === 'auto' && largest > 1e3 * smallest))) {
    const axis = signedLogAxis(least, most, Math.floor(Math.log10(smallest)));
    return { ...axis, label: `${label} (logarithmic away from 0)` };
  }
  const margin = largest > 1e-290 ? most / 12 - least / 12 : Math.max(size, 1e-290);
  const limit = Number.MAX_VALUE;
  return { ...linearAxis(Math.max(least - margin, -limit), Math.min(most + margin, limit)), label };
}

const boundaryStyle = { shape: 'line', colour: colours.ink, dashed: true } as const;

function halfPlane(points: Point[], scale: string): Figure {
  const size = extent(points.flat().map(Math.abs))[1];
  const axis = (part: 0 | 1, label: string) =>
    axisFor(
      points.map((point) => point[part]),
      size > 0 ? size : 1,
      scale,
      label,
    );
  const figure = new Figure(axis(0, 'real part'), axis(1, 'imaginary part'));
  const boundary: Point[] = [
    [0, -Infinity],
    [0, Infinity],
  ];
  figure.shade([...boundary, [-Infinity, Infinity], [-Infinity, -Infinity]], colours.stable);
  figure.curve(boundary, boundaryStyle, 'stability boundary');
  return figure;
}

/** Both axes have one scale, so that the circle is round. */
function disc(radius: number): Figure {
  const height = 1.12 * radius;
  const width = (height * FRAME.width) / FRAME.height;
  const figure = new Figure(
    { ...linearAxis(-width, width), label: 'real part' },
    { ...linearAxis(-height, height), label: 'imaginary part' },
  );
  const circle = Array.from({ length: 181 }, (_, k): Point => [
    Math.cos((k * Math.PI) / 90),
    Math.sin((k * Math.PI) / 90),
  ]);
  figure.shade(circle, colours.stable);
  figure.curve(circle, boundaryStyle, 'unit circle');
  return figure;
}

/**
 * An SVG document of eigenvalues, poles or multipliers, with the stability boundary. Those on the
 * boundary are ringed; infinite ones are counted in the caption.
 */
export function spectrumPlot(
  eigenvalues: ArrayLike<Complex | number>,
  options?: SpectrumPlotOptions,
): string {
  const { title, boundary, scale } = readOptions(options);
  const all = readPoints(eigenvalues);
  const finite = all.filter((point) => point.every(Number.isFinite));
  const isDisc = boundary === 'unitCircle';
  const modulus = ([re, im]: Point): number => Math.hypot(re, im);
  const isFar = (point: Point): boolean => isDisc && modulus(point) > LARGEST_RADIUS;
  const side = (point: Point): number => {
    if (!isDisc) return Math.sign(point[0]);
    return Math.abs(modulus(point) - 1) <= ON_CIRCLE ? 0 : Math.sign(modulus(point) - 1);
  };
  const near = finite.filter((point) => !isFar(point));
  const radius = extent([1, ...near.map(modulus)])[1] * (near.length < finite.length ? 1.25 : 1);
  const figure = isDisc ? disc(radius) : halfPlane(finite, scale);

  const [stable, marginal, unstable] = [-1, 0, 1].map((s) => near.filter((z) => side(z) === s));
  const far = finite.filter(isFar).map(([re, im]): Point => {
    const angle = Math.atan2(im, re);
    return [radius * Math.cos(angle), radius * Math.sin(angle)];
  });
  const onBoundary = isDisc ? 'on the circle' : 'imaginary';
  figure.markers(stable, { shape: 'cross', colour: colours.blue }, 'stable');
  figure.markers(unstable, { shape: 'plus', colour: colours.red }, 'unstable');
  figure.markers(
    far,
    { shape: 'diamond', colour: colours.red },
    `beyond ${LARGEST_RADIUS}, drawn nearer`,
  );
  figure.markers(marginal, { shape: 'ring', colour: colours.green }, onBoundary);
  figure.markers(marginal, { shape: 'dot', colour: colours.green });

  const undefinedCount = all.filter((point) => point.some(Number.isNaN)).length;
  const counts: [number, string][] = [
    [stable.length, 'stable'],
    [marginal.length, onBoundary],
    [unstable.length + far.length, 'unstable'],
    [
      all.length - finite.length - undefinedCount,
      `infinite${isDisc ? ' or overflowed' : ''} (not drawn)`,
    ],
    [undefinedCount, 'undefined (not drawn)'],
  ];
  const parts = counts.filter(([count]) => count > 0).map((part) => part.join(' '));
  const caption =
    counted(all.length, 'eigenvalue') + (all.length > 0 ? `: ${parts.join(', ')}` : '');
  return figure.render(title, caption);
}
