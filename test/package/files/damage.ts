// A seeded fuzzer for the readers.
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { SymplectError } from 'symplect';
import { load } from 'symplect/io';
import { expect } from 'vitest';
import { seeded } from '../../support/random';

const ROUNDS = Number(process.env.SYMPLECT_FUZZ_ROUNDS ?? 250);
const WORDS = [0, 1, 2, 5, 14, 15, 255, 0x10001, 2 ** 24, 2 ** 31 - 1, 2 ** 31, 2 ** 32 - 1];
const TEXTS = ['"', ',', ';', '\n', ' ', '[', '{', ']', '#', '-', '.', 'e', 'j', '0', '2000000000'];

function damage(original, random) {
  const bytes = Buffer.from(original);
  const at = random.integer(0, bytes.length);
  const joined = (middle, from) =>
    Buffer.concat([bytes.subarray(0, at), Buffer.from(middle), bytes.subarray(from)]);
  const word = new Uint8Array(Uint32Array.of(random.pick(WORDS)).buffer);
  return random.pick([
    () => joined([random.integer(0, 255)], at + 1),
    () => joined(random.pick(TEXTS), at + random.integer(0, 1)),
    () => joined([], at + random.pick([1, 8, 40, Infinity])),
    () => joined([], Math.max(0, at - random.pick([1, 8, 40]))),
    () => bytes.fill(word, at & ~3, Math.min((at & ~3) + 4, bytes.length)),
  ])();
}

/** Whatever the damage, the file gives values or an error that names it. */
export function expectToSurviveDamage(path) {
  const [name, original] = [basename(path), readFileSync(path)];
  const random = seeded(name.length);
  let refused = 0;
  for (let round = 0; round < ROUNDS; round++) {
    let bytes = original;
    for (let k = random.integer(1, 3); k > 0; k--) bytes = damage(bytes, random);
    try {
      load({ name, bytes }, { maxMemory: 2 ** 24 });
    } catch (error) {
      if (!(error instanceof SymplectError && error.message.startsWith(name))) throw error;
      refused++;
    }
  }
  expect(refused).toBeGreaterThan(ROUNDS / 10);
}
