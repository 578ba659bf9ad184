// Gives each promised solver the TSDoc of its synchronous twin, which tsc cannot carry over.
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './shell.mjs';

const DOCUMENTED = /(\/\*\*(?:(?!\*\/)[^])*\*\/)\s*export declare const (\w+)/g;

export function documentPromisedSolvers() {
  for (const family of readdirSync(join(root, 'dist'))) {
    const folder = join(root, 'dist', family);
    const promises = join(folder, 'promises.d.ts');
    if (!existsSync(promises)) continue;
    const declarations = readdirSync(folder)
      .filter((name) => name.endsWith('.d.ts'))
      .map((name) => readFileSync(join(folder, name), 'utf8'));
    const comments = new Map(
      Array.from(declarations.join('').matchAll(DOCUMENTED), ([, text, name]) => [name, text]),
    );
    const documented = readFileSync(promises, 'utf8').replace(
      /(?<=const|,) (\w+)(?=: )/g,
      (bare, name) => (comments.has(name) ? `\n${comments.get(name)}\n${name}` : bare),
    );
    writeFileSync(promises, documented);
  }
}
