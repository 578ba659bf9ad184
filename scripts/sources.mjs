// Prints the addon's sources, one a line, for binding.gyp.
import { readdirSync } from 'node:fs';

const files = readdirSync(new URL('../native', import.meta.url), { recursive: true });
for (const file of files.filter((name) => /\.cc?$/.test(name)).sort()) {
  console.log(`native/${file.replaceAll('\\', '/')}`);
}
