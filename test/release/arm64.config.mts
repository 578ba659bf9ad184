// The usual tests, in workers that run another Node. vitest itself stays on this one.
import config from '../../vitest.config.mjs';

process.execPath = process.env.WORKER_NODE;

export default config;
