import { promised } from '../core/promised';
import * as family from '.';

export const { shhEigenvalues, shhStableSubspace } = promised(family);
