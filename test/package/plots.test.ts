import { SaxesParser } from 'saxes';
import { frequencyResponse } from 'symplect';
import { hankelPlot, singularValuePlot, spectrumPlot } from 'symplect/plot';
import { describe, expect, it } from 'vitest';
import { expectFailure } from '../support/checks';

/** The elements of a document, which must be well-formed XML with finite coordinates. */
function parse(svg: string) {
  const elements = [];
  const parser = new SaxesParser();
  parser.on('opentag', ({ name, attributes }) => elements.push({ name, text: '', ...attributes }));
  parser.on('text', (text) => elements.length > 0 && (elements.at(-1).text += text.trim()));
  parser.write(svg).close();
  expect(svg).not.toMatch(/NaN|Infinity|undefined\b(?! \()/);

  const withText = (text) => elements.find((element) => element.text === text);
  return {
    elements,
    caption: elements.find(({ name }) => name === 'desc').text,
    /** Where a label of the horizontal or of the vertical axis stands. */
    x: (label) => +elements.find((e) => e.text === label && e['text-anchor'] === 'middle').x,
    y: (label) => elements.find((e) => e.text === label && e['text-anchor'] === 'end').y - 4,
    /** The centres of the markers that look like the key beside this label of the legend. */
    markers(label) {
      const key = elements[elements.indexOf(withText(label)) - 1];
      const shape = key.d.replace(/^M[^m]*/, '');
      const drawn = elements.find(({ d, stroke }) => stroke === key.stroke && d?.includes(shape));
      return [...drawn.d.matchAll(/M(\S+) ([\d.]+)/g)].map(([, x, y]) => [+x, +y]);
    },
  };
}

const near = (...points) => points.map((point) => point.map((x) => expect.closeTo(x, 1)));
const z = (re, im = 0) => ({ re, im });

describe('the spectrum', () => {
  it('marks each eigenvalue where the axes say, and only exact ones as imaginary', () => {
    const values = [z(-2, 1), z(0, 3), z(0, -3), z(1e-17, 2), z(2, 1), z(Infinity)];
    const { x, y, markers, caption } = parse(spectrumPlot(values));
    expect(caption).toBe(
      '6 eigenvalues: 1 stable, 2 imaginary, 2 unstable, 1 infinite (not drawn)',
    );
    expect(markers('stable')).toEqual(near([x('−2'), y('1')]));
    expect(markers('imaginary')).toEqual(near([x('0'), y('3')], [x('0'), y('−3')]));
    expect(markers('unstable')).toEqual(near([x('0'), y('2')], [x('2'), y('1')]));
  });

  it('keeps the unit circle round and visible', () => {
    const values = [z(0, 0.5), z(0.6, 0.8), 1e300];
    const { x, y, markers, caption } = parse(spectrumPlot(values, { boundary: 'unitCircle' }));
    expect(caption).toBe('3 eigenvalues: 1 stable, 1 on the circle, 1 unstable');
    expect(x('1') - x('0')).toBeCloseTo(y('0') - y('1'), 1);
    expect(markers('stable')).toEqual(near([x('0'), y('0.5')]));
  });

  it('spreads a stiff one over logarithmic axes', () => {
    const { x, y, markers } = parse(spectrumPlot([-0.01, -1, -1000]));
    expect(markers('stable')).toEqual(near(...['−0.01', '−1', '−1000'].map((t) => [x(t), y('0')])));
  });
});

describe('the singular values', () => {
  // 1/(s² + 2ζs + 1) peaks at √(1 − 2ζ²) with the gain 1/(2ζ√(1 − ζ²)).
  const oscillator = { A: [[0, 1], [-1, -0.002]], B: [0, 1], C: [1, 0] }; // prettier-ignore

  it('have their true peak marked', () => {
    const { x, markers, caption } = parse(singularValuePlot(oscillator));
    expect(caption).toBe('peak 500 (53.98 dB) at the frequency 0.999999');
    expect(markers('peak')[0][0]).toBeCloseTo(x('1'), 1);
  });

  it('do not call a sample the peak', () => {
    const response = frequencyResponse({ ...oscillator, frequencies: [2, 0.5] });
    expect(parse(singularValuePlot(response)).caption).toMatch(/^largest sample 1\.33333 /);
  });
});

it('Hankel singular values lie on a logarithmic axis, with the zeros apart', () => {
  const { x, y, markers, caption } = parse(hankelPlot([[100, 1e-4, 0], [1]], { order: 1 }));
  expect(caption).toBe('4 values over 2 steps, from 100 down to 0');
  expect(markers('one line for each step')).toEqual(
    near([x('1'), y('10²')], [x('2'), y('10⁻⁴')], [x('1'), y('10⁰')]),
  );
  expect(markers('zero to working precision')[0][0]).toBeCloseTo(x('3'), 1);
});

it('a title stays text', () => {
  const title = `</title><script>alert("&'")</script>]]>\0\ud800.mat`;
  const plots = [spectrumPlot([1], { title }), hankelPlot([1], { title })];
  for (const svg of [...plots, singularValuePlot({ A: -1, B: 1, C: 1 }, { title })]) {
    const { elements } = parse(svg);
    expect(elements[1].text).toBe(title.replace('\0\ud800', '\ufffd\ufffd'));
    expect(elements.map(({ name }) => name)).not.toContain('script');
  }
});

it('empty, extreme and degenerate data can be drawn', () => {
  const { MAX_VALUE: most, MIN_VALUE: least } = Number;
  for (const values of [[], [0], [1, 1], [most], [least], [most, least, 0], [1e-300, 1e-305]]) {
    const spectrum = [...values.map((x) => z(-x, x)), ...values, NaN];
    for (const scale of ['auto', 'linear', 'log'] as const)
      parse(spectrumPlot(spectrum, { scale }));
    parse(spectrumPlot(spectrum, { boundary: 'unitCircle' }));
    parse(hankelPlot(values, { order: 0 }));
    parse(singularValuePlot({ frequencies: values, singularValues: values.map((x) => [x, 0]) }));
  }
  expect(parse(singularValuePlot({ A: 0, B: 1, C: 1 })).caption).toBe('peak ∞ at the frequency 0');
  expect(parse(singularValuePlot({ A: -1, B: 0, C: 1 })).caption).toMatch(/^peak 0 at/);
  expect(parse(singularValuePlot({ A: -1, B: 1, C: -1, D: 1 })).caption).toMatch(/frequency ∞$/);
});

it('bad input is named', () => {
  const fails = (action, message) => expectFailure(action, 'INVALID_INPUT', message);
  fails(() => spectrumPlot({ poles: [] } as never), /give an array, such as result\.eigenvalues/);
  fails(() => spectrumPlot(['1'] as never), /eigenvalue 0 is the string/);
  fails(() => spectrumPlot([], { boundary: 'disc' } as never), /the option boundary/);
  fails(() => hankelPlot([1, -1]), /finite numbers from 0 up/);
  fails(() => singularValuePlot({ frequencies: [1], singularValues: [] }), /one row .* for each/);
});
