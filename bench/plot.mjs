// Draws the first table of docs/performance.md as docs/images/performance.svg.
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';

const { element, lines } = createRequire(import.meta.url)('../dist/plot/svg.js');
const docs = new URL('../docs/', import.meta.url);

const rows = readFileSync(new URL('performance.md', docs), 'utf8')
  .split('\n')
  .map((line) =>
    line
      .replaceAll('`', '')
      .split('|')
      .map((cell) => cell.trim()),
  )
  .filter((cells) => cells.length === 10 && cells[6].endsWith('×'))
  .map(([, job, size, , peer, , speed]) => ({ label: `${job}, ${size}`, peer, speed }));

const [left, top, unit, pitch, width] = [310, 50, 62, 20, 830];
const bottom = top + pitch * rows.length;
const text = (x, y, anchor, words) => element('text', { x, y, 'text-anchor': anchor }, words);
const bars = rows.flatMap(({ label, peer, speed }, k) => {
  const [y, length] = [top + pitch * k, unit * parseFloat(speed)];
  return [
    text(left - 8, y + 14, 'end', label),
    element('rect', { x: left, y: y + 3, width: length, height: pitch - 6, fill: '#2f6fb0' }),
    text(left + length + 6, y + 14, 'start', `${speed} ${peer}`),
  ];
});
const parity = { x1: left + unit, x2: left + unit, y1: top - 4, y2: bottom + 4, stroke: '#d0641a' };
const height = bottom + 32;
const picture = element(
  'svg',
  {
    xmlns: 'http://www.w3.org/2000/svg',
    width,
    height,
    'font-family': 'sans-serif',
    'font-size': 12,
  },
  lines([
    element('rect', { width, height, fill: 'white' }),
    text(width / 2, 28, 'middle', 'Speed over the fastest peer, one thread each'),
    ...bars,
    element('line', parity),
    text(left + unit, bottom + 20, 'middle', 'as fast as the peer'),
  ]),
);
writeFileSync(new URL('images/performance.svg', docs), `${picture.text}\n`);
