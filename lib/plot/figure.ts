// The page that every plot is drawn on: a title, a framed grid, and a legend below.
import type { Option } from '../core/options';
import type { Axis } from './axes';
import { type Attributes, element, lines, type Markup, pixels } from './svg';

/** The options of every plot. */
export interface PlotOptions {
  /** The heading. It is written as text, whatever characters it has. */
  title?: string;
}

export const titleOption = (fallback: string): Option<string> => ({
  about: 'the heading',
  kind: 'other',
  expects: 'a string',
  accepts: (value) => typeof value === 'string',
  fallback,
});

/** Okabe and Ito's colours, which stay apart for colour-blind readers. */
export const colours = {
  blue: '#0072b2',
  sky: '#56b4e9',
  red: '#d55e00',
  green: '#009e73',
  ink: '#222222',
  faint: '#666666',
  grid: '#e4e4e4',
  stable: '#eef5fb',
};

const PAGE = { width: 760, height: 520 };
export const FRAME = { left: 92, top: 68, width: 640, height: 360 };
const BOTTOM = FRAME.top + FRAME.height;
const LONGEST_TITLE = 58;

export type Point = readonly [x: number, y: number];

/** The outlines of the markers, from their centre. */
const shapes = {
  cross: 'm-4-4l8 8m0-8l-8 8',
  plus: 'm-5.5 0h11m-5.5-5.5v11',
  ring: 'm-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0',
  dot: 'm-2 0a2 2 0 1 0 4 0a2 2 0 1 0-4 0',
  diamond: 'm-6 0l6-6l6 6l-6 6z',
  line: 'm-8 0h16',
};

export interface Style {
  shape: keyof typeof shapes;
  colour: string;
  dashed?: boolean;
}

const stroke = ({ shape, colour, dashed }: Style): Attributes => ({
  fill: shape === 'dot' ? colour : 'none',
  stroke: colour,
  'stroke-width': dashed ? 1.2 : 1.8,
  'stroke-linejoin': 'round',
  ...(dashed && { 'stroke-dasharray': '5 4' }),
});

export class Figure {
  private readonly background: Markup[] = [];
  private readonly curves: Markup[] = [];
  /** They lie within the frame, and one on its edge is drawn whole. */
  private readonly marks: Markup[] = [];
  private readonly legend: { style: Style; label: string }[] = [];

  constructor(
    private readonly across: Axis & { label: string },
    private readonly up: Axis & { label: string },
  ) {}

  /** A point in pixels. One far outside the frame is brought near it, where it is still clipped. */
  private locate([x, y]: Point): Point {
    const near = (place: number): number => Math.min(Math.max(place, -10), 11);
    return [
      FRAME.left + FRAME.width * near(this.across.place(x)),
      BOTTOM - FRAME.height * near(this.up.place(y)),
    ];
  }

  private path(points: readonly Point[]): string {
    return `M${points.map((point) => this.locate(point).map(pixels).join(' ')).join('L')}`;
  }

  shade(outline: readonly Point[], fill: string): void {
    this.background.push(element('path', { d: `${this.path(outline)}z`, fill }));
  }

  curve(points: readonly Point[], style: Style, label?: string): void {
    if (points.length === 0) return;
    this.curves.push(element('path', { d: this.path(points), ...stroke(style) }));
    if (label) this.legend.push({ style, label });
  }

  /** Markers that would cover each other are drawn once. */
  markers(points: readonly Point[], style: Style, label?: string): void {
    if (points.length === 0) return;
    const centres = new Set(points.map((point) => this.locate(point).map(pixels).join(' ')));
    const d = Array.from(centres, (centre) => `M${centre}${shapes[style.shape]}`).join('');
    this.marks.push(element('path', { d, ...stroke(style) }));
    if (label) this.legend.push({ style, label });
  }

  private grid(): Markup[] {
    const line = (d: string): Markup => element('path', { d, stroke: colours.grid });
    return [
      ...this.across.ticks.flatMap(({ value, label }) => {
        const x = FRAME.left + FRAME.width * this.across.place(value);
        return [
          line(`M${pixels(x)} ${FRAME.top}V${BOTTOM}`),
          text(label, x, BOTTOM + 19, 'middle'),
        ];
      }),
      ...this.up.ticks.flatMap(({ value, label }) => {
        const y = BOTTOM - FRAME.height * this.up.place(value);
        return [
          line(`M${FRAME.left} ${pixels(y)}h${FRAME.width}`),
          text(label, FRAME.left - 7, y + 4, 'end'),
        ];
      }),
    ];
  }

  private keys(): Markup[] {
    const widths = this.legend.map(({ label }) => 36 + 7 * label.length);
    let x = (PAGE.width - widths.reduce((sum, width) => sum + width, 0)) / 2 + 14;
    return this.legend.flatMap(({ style, label }, k) => {
      const [left, y] = [x, PAGE.height - 22];
      x += widths[k];
      const d = `M${pixels(left)} ${y}${shapes[style.shape]}`;
      return [element('path', { d, ...stroke(style) }), text(label, left + 14, y + 4, 'start')];
    });
  }

  /** The document. `caption` says in words what the plot shows. */
  render(title: string, caption: string): string {
    const { width, height } = PAGE;
    const frame = { x: FRAME.left, y: FRAME.top, width: FRAME.width, height: FRAME.height };
    const viewBox = Object.values(frame).join(' ');
    // A nested svg clips without an id, which could clash with another plot's on one page.
    const clipped = (items: Markup[]): Markup =>
      element('svg', { ...frame, viewBox }, lines(items));
    const letters = Array.from(title);
    const heading =
      letters.length > LONGEST_TITLE ? `${letters.slice(0, LONGEST_TITLE - 1).join('')}…` : title;
    const page = {
      xmlns: 'http://www.w3.org/2000/svg',
      width,
      height,
      viewBox: `0 0 ${width} ${height}`,
      role: 'img',
      'font-family': 'Helvetica, Arial, sans-serif',
      'font-size': 13,
      fill: colours.ink,
    };
    const turned = { transform: `translate(20 ${FRAME.top + FRAME.height / 2}) rotate(-90)` };
    const parts = [
      element('title', {}, title),
      element('desc', {}, caption),
      element('rect', { width, height, fill: 'white' }),
      text(heading, FRAME.left, 30, 'start', { 'font-size': 17, 'font-weight': 'bold' }),
      text(caption, FRAME.left, 52, 'start', { fill: colours.faint }),
      clipped(this.background),
      ...this.grid(),
      element('rect', { ...frame, fill: 'none', stroke: colours.faint }),
      clipped(this.curves),
      ...this.marks,
      text(this.across.label, FRAME.left + FRAME.width / 2, BOTTOM + 42, 'middle'),
      text(this.up.label, 0, 0, 'middle', turned),
      ...this.keys(),
    ];
    return `${element('svg', page, lines(parts)).text}\n`;
  }
}

function text(
  content: string,
  x: number,
  y: number,
  anchor: string,
  more: Attributes = {},
): Markup {
  return element('text', { x, y, 'text-anchor': anchor, ...more }, content);
}

/** Such as "1 eigenvalue" and "2 eigenvalues". */
export const counted = (count: number, noun: string): string =>
  `${count} ${noun}${count === 1 ? '' : 's'}`;
