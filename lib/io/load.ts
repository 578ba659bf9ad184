import { readAny } from '../core/input';
import type { AnyMatrix } from '../core/matrix';
import { optionReader } from '../core/options';
import { Reader } from '../core/reader';
import { type FileInput, listNames, loadOptions, open, type OpenFile } from './open';
import { Allowance, type LoadOptions, readField, UNNAMED, type Variable } from './source';
import { columnOf, isComplex, isMatrix, isNumber, type Variables } from './values';

function openAlone(owner: string, file: FileInput, options: LoadOptions | undefined): OpenFile {
  const settings = optionReader(owner, loadOptions)(options);
  return open(file, settings, new Allowance(settings.maxMemory));
}

/**
 * The variables of a MAT-file, an `.npz` archive or a JSON object. The one value of a table, an `.npy`
 * or a Matrix Market file is named after the file. A variable of a type that cannot be read, such as
 * a MATLAB object, throws only when it is asked for, or if there is no other.
 *
 * Each variable is a {@link Value}. Only the file knows which kind, so as with `JSON.parse` any type fits.
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export function load(file: FileInput, options?: LoadOptions): Record<string, any> {
  const { contents, stem } = openAlone('load', file, options);
  const variables: Variables = {};
  for (const [name, variable] of contents) {
    readField(variables, name === UNNAMED ? stem : name, () => variable.read());
  }
  if (Object.keys(variables).length === 0) {
    for (const name of Object.getOwnPropertyNames(variables)) Reflect.get(variables, name);
  }
  return variables;
}

/** The variable of a file that has only one. */
export function onlyVariable({ contents, source }: OpenFile): Variable {
  const [first] = contents;
  if (contents.size === 1) return first[1];
  const remedy = contents.size > 0 ? `; name one, as in ${source.name}:${first[0]}` : '';
  throw source.invalid(`it holds ${listNames(contents.keys())}${remedy}`);
}

/**
 * The one matrix of a file, or the one that the path names, as in `plant.mat:A`. It is dense even if
 * the file's is sparse, and a list of numbers becomes a column.
 */
export function loadMatrix(file: FileInput, options?: LoadOptions): AnyMatrix {
  const opened = openAlone('loadMatrix', file, options);
  const value = onlyVariable(opened).read();
  if (isMatrix(value)) return value;
  const list = isNumber(value) || isComplex(value) ? [value] : value;
  const column = Array.isArray(list) ? columnOf(list) : undefined;
  const { source } = opened;
  if (Array.isArray(list) && list.some(isMatrix)) {
    throw source.invalid(`it holds a list of ${list.length} matrices; read it with load`);
  }
  return column ?? readAny(value, source.at('the matrix'), {}, new Reader(source.memory.left));
}
