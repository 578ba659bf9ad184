// Solves a problem with a known answer in all three ways, and prints what ran.
const assert = require('node:assert/strict');

module.exports = async ({ dare, runtimeInfo, SymplectError }, promises) => {
  const problem = { A: 1, B: 1, Q: 1, R: 1 };
  const result = dare(problem);
  assert.ok(Math.abs(result.X.get(0, 0) - (1 + Math.sqrt(5)) / 2) < 1e-14);
  assert.deepEqual(await promises.dare(problem), result);
  const [good, bad] = await promises.batch('dare', [problem, { ...problem, A: NaN }]);
  assert.deepEqual(good.value, result);
  assert.ok(bad.reason instanceof SymplectError);
  console.log(JSON.stringify({ ...runtimeInfo(), node: process.versions.node }));
};
