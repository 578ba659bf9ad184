// The help texts, made from the solvers' descriptions.
import { commonOptions, type Option, type OptionTable } from '../core/options';
import type { Field, Recipe } from '../core/solver';
import { commandOptions, flagName } from './arguments';
import { commands } from './catalogue';

const WIDTH = 100;
const WIDEST_TERM = 28;

function wrap(text: string, width: number): string[] {
  const lines: string[] = [];
  for (const word of text.split(' ')) {
    const last = lines.at(-1);
    if (last === undefined || last.length + word.length >= width) lines.push(word);
    else lines[lines.length - 1] = `${last} ${word}`;
  }
  return lines;
}

/** Terms with their explanations beside them, each of which starts a line. */
function definitions(rows: [term: string, ...explanations: string[]][]): string {
  const width =
    Math.max(0, ...rows.map(([term]) => term.length).filter((n) => n <= WIDEST_TERM)) + 4;
  return rows
    .flatMap(([term, ...explanations]) => {
      const lines = explanations.flatMap((explanation) => wrap(explanation, WIDTH - width));
      if (term.length > WIDEST_TERM) lines.unshift('');
      return lines.map((line, k) => ((k === 0 ? `  ${term}` : '').padEnd(width) + line).trimEnd());
    })
    .join('\n');
}

function optionRow([name, option]: [string, Option]): [string, string] {
  const { kind, about, choices, expects, fallback } = option;
  if (kind === 'flag') {
    return [
      fallback ? flagName(name).replace('--', '--[no-]') : flagName(name),
      about + (fallback ? ' (on by default)' : ''),
    ];
  }
  if (name === 'maxMemory')
    return [`${flagName(name)} <size>`, 'the most memory to take, such as 512M (4G by default)'];
  const values =
    choices?.join(', ') ?? (kind === 'other' && expects !== 'a file' ? expects : undefined);
  const hasDefault = ['string', 'number', 'boolean'].includes(typeof fallback);
  const placeholder =
    expects === 'a file' ? 'file' : { choice: 'word', number: 'number', other: 'value' }[kind];
  return [
    `${flagName(name)} <${placeholder}>`,
    about + (values ? `: ${values}` : '') + (hasDefault ? ` (${String(fallback)} by default)` : ''),
  ];
}

const optionList = (table: OptionTable): string =>
  definitions(Object.entries(table).map(optionRow));

const kindNames: Record<Field['kind'], string> = {
  matrix: '',
  matrices: 'a list of matrices',
  sparse: 'sparse',
  number: 'a number',
  numbers: 'a list of numbers',
  other: '',
  operator: 'give its matrix',
};

function fieldRow([name, { about, kind, optional }]: [string, Field]): [string, string] {
  const notes = [kindNames[kind], optional ? 'optional' : ''].filter(Boolean);
  return [name, about + (notes.length > 0 ? ` (${notes.join(', ')})` : '')];
}

const isOwn = (name: string): boolean => !(name in commonOptions);

/** Such as `A B Q R [S] [E] --method --refine`. */
function signature({ fields, options }: Recipe): string {
  const names = Object.entries(fields).map(([name, { optional }]) =>
    optional ? `[${name}]` : name,
  );
  return [...names, ...Object.keys(options).filter(isOwn).map(flagName)].join(' ');
}

const INPUT = `Input
${definitions([
  [
    'file',
    "a MAT-file, .npz or JSON object whose variables are named like the solver's fields, or one matrix in a file named after its field, such as A.csv; - is standard input",
  ],
  [
    'NAME=file',
    'one field from a file of those kinds, .npy, Matrix Market or a table; file:variable picks a variable; a list may be given one file at a time',
  ],
  ['NAME=value', "one field typed in, such as R=1 or Q='[1 0; 0 1]'; NAME= leaves a field out"],
])}`;

export function generalHelp(): string {
  const solvers = [...commands].map(([name, { recipe }]): [string, string, string] => [
    name,
    recipe.summary,
    signature(recipe),
  ]);
  return `Usage: symplect <solver> [file…] [NAME=file…] [options]

  symplect lqr plant.mat
  symplect lqr weights.json A=a.csv B=b.csv --out result.mat --plot poles.svg
  symplect lqr --help

Solvers, with their fields and options
${definitions(solvers)}

${INPUT}

Options of every solver
${optionList({ ...commandOptions, ...commonOptions })}
  --help, --version

Exit status: 0 for a result, 1 for a numerical failure, 2 for bad input.
`;
}

export function solverHelp({ name, summary, fields, options }: Recipe): string {
  return `Usage: symplect ${name} [file…] [NAME=file…] [options]

${wrap(`Computes ${summary}.`, WIDTH).join('\n')}

Fields
${definitions(Object.entries(fields).map(fieldRow))}

Options
${optionList({ ...options, ...commandOptions, ...options })}

${INPUT}
`;
}
