/** Why a call failed. */
export type ErrorCode =
  | 'INVALID_INPUT'
  | 'NOT_STRUCTURED'
  | 'SINGULAR_PENCIL'
  | 'NO_SOLUTION'
  | 'NO_CONVERGENCE'
  | 'TOO_LARGE';

/** Every failure of a solver. The message names the field, what was found and what would work. */
export class SymplectError extends Error {
  override readonly name = 'SymplectError';

  constructor(
    readonly code: ErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** A caveat that comes with a result. */
export interface Warning {
  code: string;
  message: string;
}

/** An `INVALID_INPUT` error, to be thrown. */
export function invalid(message: string): SymplectError {
  return new SymplectError('INVALID_INPUT', message);
}

/** A short account of any value, for messages. */
export function describe(value: unknown): string {
  if (typeof value === 'string') return `the string ${JSON.stringify(value.slice(0, 40))}`;
  if (typeof value === 'function') return 'a function';
  if (typeof value === 'bigint') return `the bigint ${value.toString()}`;
  if (Array.isArray(value)) return `an array of length ${value.length}`;
  if (ArrayBuffer.isView(value)) return `a ${value.constructor.name}`;
  if (typeof value !== 'object' || value === null) return String(value);
  const keys = Object.keys(value).slice(0, 6);
  return keys.length > 0 ? `an object with the keys ${keys.join(', ')}` : 'an empty object';
}
