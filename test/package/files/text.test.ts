// Tables, JSON and Matrix Market files as people save them.
import { gzipSync } from 'node:zlib';
import { matrix } from 'symplect';
import { load, loadMatrix } from 'symplect/io';
import { describe, expect, it } from 'vitest';
import { expectFailure } from '../../support/checks';
import { file } from './support';

const rowsOf = (contents, options?) => loadMatrix(file('a.csv', contents), options).toArray();
const utf16 = (text) => Buffer.from(text, 'utf16le');

describe('a table', () => {
  const clean = '1.5,-2,0.001\n4,1250.25,-6e-7\n';
  const expected = [
    [1.5, -2, 0.001],
    [4, 1250.25, -6e-7],
  ];
  const german = '1,5;-2;0,001\n4;1250,25;-6E-07\n';
  const spaced = clean.replaceAll(',', '  ');
  const tabbed = clean.replaceAll(',', '\t');

  it.each(
    Object.entries({
      'no last line end': clean.trim(),
      'a byte-order mark': `\ufeff${clean}`,
      'UTF-16': utf16(`\ufeff${tabbed}`),
      'UTF-16, big-endian': utf16(`\ufeff${clean}`).swap16(),
      'UTF-16 without a mark': utf16(clean),
      'UTF-32': Uint32Array.from(`\ufeff${clean}`, (c) => c.charCodeAt(0)).buffer,
      'a title in a code page': Buffer.from(`Träger, µm\n${clean}`, 'latin1'),
      gzip: gzipSync(clean),
      CRLF: clean.replaceAll('\n', '\r\n'),
      CR: clean.replaceAll('\n', '\r'),
      'the end mark of DOS': `${clean}\x1a`,
      'semicolons and decimal commas': german,
      'semicolons and decimal points': clean.replaceAll(',', ';'),
      'tabs and decimal commas': german.replaceAll(';', '\t'),
      'spaces and decimal commas': german.replaceAll(';', ' '),
      'quoted decimal commas': '"1,5",-2,"0,001"\n4,"1250,25",-6E-07\n',
      'thousands by points': german.replace('1250', '1.250'),
      'thousands by commas': clean.replace('1250.25', '"1,250.25"'),
      'thousands by spaces': german.replace('1250', '1 250'),
      'thousands by apostrophes': clean.replace('1250', "1'250"),
      bars: clean.replaceAll(',', ' | '),
      'aligned columns': `   ${spaced}`,
      'spaces and tabs': spaced.replace('  ', '\t'),
      'spaces after commas': clean.replaceAll(',', ', '),
      'quoted cells': clean.replace(/[^,\n]+/g, '"$&"'),
      'a delimiter line': `sep=;\n${german}`,
      'a header': `x1,x2,x3\n${clean}`,
      'a header on two lines': `"speed\n(m/s)","a, b",x3\n${clean}`,
      'a title and a header': `Plant A; run 3, 2024\n\nx1,x2,x3\n${clean}`,
      'a padded title': `State matrix 2024;;\n;;\n${german}`,
      'a title with a date': `Exported 2024-03-01 12:00\n${spaced}`,
      'a title with an inch mark': `The 5" rotor\n${clean}`,
      'empty rows': `\n\n${clean.replace('\n', '\n,,\n \n')},,\n\n`,
      'empty columns around it': clean.replace(/.+/g, ',$&,,'),
      comments: `# A; by hand\n% 3 states\n${spaced.replace('\n', ' % first row\n')}`,
      'labels of rows': `,x1,x2,x3\nspeed,${clean.replace('\n', '\nangle,')}`,
      "pandas' index": `,0,1,2\n0,${clean.replace('\n', '\n1,')}`,
      "R's row names": `"","V1","V2","V3"\n"1",${clean.replace('\n', '\n"2",')}`,
      "Fortran's exponents": '.15D+01 -2.d0 1.0D-3\n+4. 0.125025Q4 -6.0-007\n',
      'full-width digits': clean.replace('1.5', '１．５'),
      'typographic minus signs': clean.replaceAll('-', '−'),
    }),
  )('is the same with %s', (_, contents) => {
    expect(rowsOf(contents)).toEqual(expected);
  });

  it('may be one column, with a header or decimal commas', () => {
    expect(rowsOf('u\n1\n2\n')).toEqual([[1], [2]]);
    expect(rowsOf('1,05\n2\n')).toEqual([[1.05], [2]]);
    expect(rowsOf('1,5\n2,5\n', { decimal: 'comma' })).toEqual([[1.5], [2.5]]);
    expect(rowsOf('1,5\n2,5\n').flat()).toEqual([1, 5, 2, 5]);
  });

  it('may be complex, as MATLAB and NumPy write it', () => {
    const Z = matrix({ re: [[1, 0, -1e-3, 2]], im: [[-2, 1, 1e5, 0]] });
    expect(loadMatrix(file('z', '1-2i,1i,-1e-3+1e+5i,2'))).toEqual(Z);
    expect(loadMatrix(file('z', ' (1.0+-2.0j)  (0+1j)  (-1e-3+1e+05j) (2+0j)'))).toEqual(Z);
  });

  it('takes options where it is ambiguous', () => {
    expect(rowsOf('1.250;2', { decimal: 'point' })).toEqual([[1.25, 2]]);
    expect(rowsOf('1.250;2', { decimal: 'comma' })).toEqual([[1250, 2]]);
    expect(rowsOf('1.250;2.000,5')).toEqual([[1250, 2000.5]]);
    expect(rowsOf('2 2\n1 2 3\n', { skipRows: 1 })).toEqual([[1, 2, 3]]);
  });

  it.each([
    ['1,2,3\n\n4,5\n6,7,8\n', /line 3: this row has 2 columns, but the row on line 1 has 3/],
    ['1\n1,2,3\n4,5,6\n', /line 1: this row has 1 column, .* skipRows/],
    ['1,,3\n4,5,6\n', /line 1: column 2 is empty; write 0/],
    ['1\t\t3\n4\t5\t6\n', /line 1: column 2 is empty/],
    ['1,2\n,4\n', /line 2: column 1 is empty/],
    ['1,2\n3,x\n', /line 2: column 2 is "x", which is not a number/],
    ['1,oops\n3,4\n', /line 1: column 2 is "oops"/],
    ['O,2\n3,4\n', /line 1: column 1 is "O"/],
    ['1.O\n2\n', /line 1: column 1 is "1.O"/],
    ['~0.5\n2\n', /line 1: column 1 is "~0.5"/],
    ['1,2\0\n3,40', /none of the formats/],
    ['#N/A,2\n3,4\n', /line 1: column 1 is "#N\/A"/],
    ['"a\nb",c\n1,2\n3,0x10\n', /line 4: column 2 is "0x10"/],
    ['1,2\nB matrix\n3,4\n', /line 2: "B matrix" is not a number/],
    ['1,2\n3,4\nTotal,6\n', /line 3: column 1 is "Total"/],
    ['1,2\n"3,4\n', /line 2: a quote is not closed/],
    [
      '1,5;2\n3;4.5\n',
      /line 2: "4.5" has a decimal point, but "1,5" on line 1 has a decimal comma/,
    ],
    ['1;2\n1.234;4\n', /line 2: the point in "1.234" may be .* thousands; set the option decimal/],
    ['"1,234",2\n', /line 1: the comma in "1,234" may be/],
    ['0\n0,5\n', /line 2: .* for decimal commas, set the option decimal/],
    [',b\n5,1\n7,2\n', /line 1: the header has no name for the first column/],
    ['a,b\n', /line 1: .* no row has only numbers/],
    ['\n', /the file is empty/],
    ['# A\n', /has no numbers/],
  ])('%j is refused with its line', (contents, message) => {
    expectFailure(() => rowsOf(contents), 'INVALID_INPUT', RegExp(`^a\\.csv.*${message.source}`));
  });
});

describe('JSON', () => {
  const read = (contents) => load(file('p.json', contents));

  it("may have a byte-order mark, comments, trailing commas and Python's words", () => {
    const text =
      '\ufeff// plant\r\n{ "A": [[1, 2,], /* x */ [3, 4]], "g": [-Infinity, NaN, 1e999], }';
    const A = matrix([
      [1, 2],
      [3, 4],
    ]);
    expect(read(text)).toEqual({ A, g: [-Infinity, NaN, Infinity] });
    expect(load(utf16(text))).toEqual(read(text));
  });

  it('keeps any name as a plain field', () => {
    expect(Object.keys(read('{ "__proto__": { "x": 1 } }'))).toEqual(['__proto__']);
  });

  it.each([
    ['{\n"A": [[1, 2]\n[3, 4]] }', /line 3: JSON needs "," or "]" here/],
    ['{ "A": 1,\n"A": 2 }', /line 2: "A" is given twice/],
    ['{ A: 1 }', /line 1: JSON needs a name in double quotes here, but has "A"/],
    ['{ "A": [1,\n.5] }', /line 2: JSON needs a value here, but has ".5"/],
    ['{ "A": [1, 2', /the file ends/],
    ['{} {}', /needs the end of the file/],
    ['['.repeat(100), /nested more than 64 deep/],
    ['{ "rows": 1, "cols": 1, "entries": [[1, 1, 5]] }', /indices count from 0/],
  ])('%j is refused', (contents, message) => {
    expectFailure(() => read(contents), 'INVALID_INPUT', RegExp(`^p\\.json.*${message.source}`));
  });
});

describe('Matrix Market', () => {
  const market = (banner, body) => `%%MatrixMarket matrix ${banner}\n% comment\n\n${body}`;

  it("may have CRLF, capitals and Fortran's exponents", () => {
    const text = market('Coordinate Real Symmetric', '2 2 2\r\n1 1 1.0D-3\r\n2 1 2\r\n');
    expect(rowsOf(text).flat()).toEqual([0.001, 2, 2, 0]);
  });

  it.each([
    ['coordinate real general', '2 2 2\n1 1 1\n', /line 5: the file ends after 1 of its 2/],
    ['coordinate real general', '2 2 1\n1 1 1\n2 2 1\n', /line 6: there are more than/],
    ['coordinate real general', '2 2 1\n0 1 1\n', /line 5: \(0, 1\) is outside .* from 1/],
    ['coordinate real general', '2 2 1\n1 1 1,5\n', /line 5: "1,5" is not a number/],
    ['coordinate complex general', '2 2 1\n1 1 1\n', /line 5: .* 3 numbers, but needs 4/],
    ['coordinate real symmetric', '2 2 2\n2 1 1\n1 2 1\n', /line 6: .* both sides/],
    ['array real symmetric', '2 3\n', /line 4: .* must be square/],
    ['array quaternion general', '1 1\n1\n', /line 1: the banner/],
  ])('%s with %j is refused', (banner, body, message) => {
    expectFailure(() => rowsOf(market(banner, body)), 'INVALID_INPUT', message);
  });
});
