import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** Variables that have node-gyp use every core, and this Node's own headers instead of a download. */
export function gypEnvironment() {
  const { JOBS = 'max', npm_config_nodedir, npm_config_target } = process.env;
  const prefix = dirname(dirname(process.execPath));
  const hasHeaders = existsSync(join(prefix, 'include', 'node', 'common.gypi'));
  const chosen = npm_config_nodedir || npm_config_target;
  return hasHeaders && !chosen ? { JOBS, npm_config_nodedir: prefix } : { JOBS };
}
