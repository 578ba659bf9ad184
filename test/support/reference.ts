// The published benchmarks are not part of the repository. Tests that need them are skipped,
// visibly, unless SYMPLECT_DATA or a folder beside the checkout has them.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const folder = process.env.SYMPLECT_DATA ?? join(__dirname, '../../../shared/data');

export const hasReferenceData = existsSync(join(folder, 'carex.json'));

/** The cases of one collection, such as 'carex'; none if the data are absent. */
export const referenceCases = (name) =>
  hasReferenceData ? JSON.parse(readFileSync(join(folder, `${name}.json`), 'utf8')) : [];
