// An installed package takes its prebuilt binary, or compiles one. A checkout, which alone has
// CMakeLists.txt, is built by `npm run build` instead.
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';

if (!existsSync(new URL('../CMakeLists.txt', import.meta.url))) {
  createRequire(import.meta.url)('node-gyp-build/bin.js');
}
