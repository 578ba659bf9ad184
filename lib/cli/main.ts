// symplect <solver> [file…] [NAME=file…] [options]
import { basename } from 'node:path';
import { type ErrorCode, invalid, SymplectError, type Warning } from '../core/errors';
import { jsonPieces } from '../io/json';
import { chunksOf, save, writeWhole } from '../io/save';
import { normalize, type Variables } from '../io/values';
import { flagName, readArguments } from './arguments';
import { type Command, findCommand } from './catalogue';
import { draw, selectedBoundary } from './drawing';
import { destinationsOf, gather, partOf } from './files';
import { generalHelp, solverHelp } from './help';
import { type Output, ProgressBar } from './progress';
import { summarize } from './summary';

/** What the command line needs of the process. */
export interface Terminal {
  stdout: Output;
  stderr: Output;
  on(signal: 'SIGINT' | 'SIGTERM', listener: (signal: string) => void): unknown;
  off(signal: 'SIGINT' | 'SIGTERM', listener: (signal: string) => void): unknown;
}

const exitStatus: Record<ErrorCode, number> = {
  SINGULAR_PENCIL: 1,
  NO_SOLUTION: 1,
  NO_CONVERGENCE: 1,
  INVALID_INPUT: 2,
  NOT_STRUCTURED: 2,
  TOO_LARGE: 2,
};

/** As shells report a signal: 128 and its number. */
const signalStatus = { SIGINT: 130, SIGTERM: 143 };

class Stopped extends Error {
  constructor(readonly status: number) {
    super('stopped');
  }
}

/** Names from files may hold control characters, which a terminal would obey. */
const printable = (text: string): string => text.replace(/\p{Cc}/gu, '?');

/** A message of the library, with the options spelled as they are typed here. */
function forCommandLine(message: string): string {
  return printable(message)
    .replace(/\bthe option (\w+)/g, (_, name: string) => flagName(name))
    .replace(/\bmaxMemory\b/g, flagName);
}

/** Fields by where they came from, such as "A, B from plant.mat; R=1". */
function listOrigins(origins: [field: string, origin: string][]): string {
  const groups = new Map<string, string[]>();
  for (const [field, origin] of origins) groups.set(origin, [...(groups.get(origin) ?? []), field]);
  return Array.from(groups, ([origin, names]) =>
    origin.startsWith(`${names[0]}=`) ? origin : `${names.join(', ')} from ${origin}`,
  ).join('; ');
}

/** The solver's name, and those of the files without their folders. */
function titleOf(solver: string, origins: Map<string, string>): string {
  const files = [...origins].filter(([field, origin]) => !origin.startsWith(`${field}=`));
  const names = new Set(files.map(([, origin]) => basename(origin)));
  return names.size > 0 ? `${solver}: ${[...names].join(', ')}` : solver;
}

/** Adds to a complaint about some fields the files that they came from. */
function withOrigins(error: unknown, origins: Map<string, string>): unknown {
  if (!(error instanceof SymplectError) || exitStatus[error.code] !== 2) return error;
  const named = [...origins].filter(([field]) => new RegExp(`\\b${field}\\b`).test(error.message));
  return named.length > 0
    ? new SymplectError(error.code, `${error.message} (${listOrigins(named)})`)
    : error;
}

/** Runs `action` with Ctrl-C as its signal. A file that is being written is finished first. */
async function interruptibly(
  terminal: Terminal,
  action: (signal: AbortSignal) => Promise<void>,
): Promise<void> {
  const controller = new AbortController();
  const stop = (signal: string): void => {
    controller.abort(
      new Stopped(signal === 'SIGTERM' ? signalStatus.SIGTERM : signalStatus.SIGINT),
    );
  };
  terminal.on('SIGINT', stop);
  terminal.on('SIGTERM', stop);
  try {
    await action(controller.signal);
  } finally {
    terminal.off('SIGINT', stop);
    terminal.off('SIGTERM', stop);
  }
}

async function run({ recipe, solve }: Command, args: string[], terminal: Terminal): Promise<void> {
  const { stdout, stderr } = terminal;
  const warn = (warnings: readonly Warning[] = []): void => {
    for (const { code, message } of warnings)
      stderr.write(`warning: ${forCommandLine(message)} [${code}]\n`);
  };
  const request = readArguments(args, recipe);
  const { solverOptions, own } = request;
  if (request.files.length + request.fields.size === 0) {
    const fields = Object.keys(recipe.fields).join(', ');
    throw invalid(
      `give ${recipe.name} the files that hold ${fields}; see symplect ${recipe.name} --help`,
    );
  }
  const destinations = destinationsOf(request);
  const gathering = gather(request, recipe);
  const problem = gathering.finish(solverOptions);
  const { origins } = gathering;
  warn(gathering.warnings);

  await interruptibly(terminal, async (signal) => {
    const bar = new ProgressBar(recipe.name, stderr);
    const onProgress = (fraction: number): number => (bar.fraction = fraction);
    const result = (await solve(problem, { ...solverOptions, signal, onProgress })
      .catch((error: unknown) => {
        throw withOrigins(error, origins);
      })
      .finally(() => {
        bar.close();
      })) as Record<string, unknown>;

    const value = normalize(result) as Variables;
    // The result is printed last, so that it is there if a file fails, and a closed pipe loses no file.
    try {
      const parts = destinations.map(({ field }) => partOf(value, field));
      destinations.forEach(({ path }, k) => {
        save(path, parts[k]);
      });
      if (own.plot !== undefined) {
        const options = {
          title: titleOf(recipe.name, origins),
          boundary: own.boundary ?? selectedBoundary(solverOptions),
        };
        const limits = { signal, maxMemory: solverOptions.maxMemory as number | undefined };
        writeWhole(own.plot, [await draw({ recipe, problem, result }, options, limits)]);
      }
    } finally {
      if (own.json) for (const chunk of chunksOf(jsonPieces(value))) stdout.write(chunk);
      else
        stdout.write(
          `${recipe.name}: ${printable(listOrigins([...origins]))}\n\n${summarize(value)}`,
        );
      warn(result.warnings as Warning[] | undefined);
    }
  });
}

function version(): string {
  // eslint-disable-next-line @typescript-eslint/no-require-imports
  return (require('../../package.json') as { version: string }).version;
}

async function dispatch(args: readonly string[], terminal: Terminal): Promise<number> {
  const isHelp = (word: string, k: number): boolean =>
    /^(--help|-h)$/.test(word) || (word === 'help' && k === 0);
  const [name, ...rest] = args.filter((word, k) => !isHelp(word, k)) as [string?, ...string[]];
  if (args.length === 0) {
    terminal.stderr.write(generalHelp());
    return exitStatus.INVALID_INPUT;
  }
  if (name === undefined) terminal.stdout.write(generalHelp());
  else if (/^(--version|-v|-V)$/.test(name)) terminal.stdout.write(`${version()}\n`);
  else if (name.startsWith('-'))
    throw invalid(`the solver's name comes before ${name}; see symplect --help`);
  else if (args.some(isHelp)) terminal.stdout.write(solverHelp(findCommand(name).recipe));
  else await run(findCommand(name), rest, terminal);
  return 0;
}

/** Runs a command and returns its exit status. */
export async function main(args: readonly string[], terminal: Terminal): Promise<number> {
  try {
    return await dispatch(args, terminal);
  } catch (error) {
    if (error instanceof Stopped) {
      terminal.stderr.write('symplect: stopped\n');
      return error.status;
    }
    if (!(error instanceof SymplectError)) throw error;
    terminal.stderr.write(`symplect: ${forCommandLine(error.message)} [${error.code}]\n`);
    return exitStatus[error.code];
  }
}
