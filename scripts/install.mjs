// An installed package takes its prebuilt binary, or compiles one. A checkout, which alone has
// CMakeLists.txt, is built by `npm run build` instead.
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { gypEnvironment } from './gyp.mjs';

function explain(status) {
  if (status === 0) return;
  console.error(
    `symplect has no prebuilt binary that loads on this ${process.platform}-${process.arch} system, and compiling one failed (see above).\n` +
      'Install Python 3 and a C and C++ compiler (build-essential, the Xcode command line tools or the Visual Studio Build Tools), then install again.',
  );
}

if (!existsSync(new URL('../CMakeLists.txt', import.meta.url))) {
  Object.assign(process.env, gypEnvironment());
  process.on('exit', explain);
  createRequire(import.meta.url)('node-gyp-build/bin.js');
}
