import { numeric, type Option } from '../core/options';

/** An option that is a relative tolerance or margin. */
export function share(about: string, fallback: number): Option<number> {
  return numeric(about, fallback, 'a number from 1e-15 to below 1', (x) => x >= 1e-15 && x < 1);
}
