// Makes a million calls of every kind, and prints how they ended and the resident memory on the way.
import { dare } from 'symplect';
import * as solve from 'symplect/promises';

const good = { A: 0.5, B: 1, Q: 1, R: 1 };
const bad = [
  { ...good, A: 2, B: 0 },
  { ...good, A: NaN },
];
const problems = Array.from({ length: 250 }, (_, k) => bad[k % 25] ?? good);
const counts = {};
const count = (end) => (counts[end] = (counts[end] ?? 0) + 1);
const tally = ({ reason }) => count(reason ? (reason.code ?? reason) : 'solved');
const signal = new AbortController().signal; // one that outlives its calls

async function round() {
  for (const problem of [...problems, ...problems.slice(0, 200)]) {
    try {
      tally({ value: dare(problem) });
    } catch (reason) {
      tally({ reason });
    }
  }
  const stopper = new AbortController();
  const stopped = Array.from({ length: 50 }, () => solve.dare(good, { signal: stopper.signal }));
  stopper.abort('stop');
  const promised = problems.map((problem) => solve.dare(problem, { signal, onProgress() {} }));
  (await Promise.allSettled([...stopped, ...promised])).forEach(tally);
  (await solve.batch('dare', problems, { signal })).forEach(tally);
}

const resident = [];
for (let k = 1; k <= 1000; k++) {
  await round();
  if (k % 25 !== 0) continue;
  globalThis.gc();
  resident.push(process.memoryUsage.rss());
}
console.log(JSON.stringify({ counts, resident }));
