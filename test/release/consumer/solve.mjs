import { dare, runtimeInfo, SymplectError } from 'symplect';
import 'symplect/io';
import { batch, dare as promisedDare } from 'symplect/promises';
import 'symplect/slicot';
import check from './check.cjs';

await check({ dare, runtimeInfo, SymplectError }, { batch, dare: promisedDare });
