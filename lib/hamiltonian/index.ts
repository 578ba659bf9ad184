export * from './construction';
export * from './even';
export * from './matrix';
export * from './pencil';
export * from './skew';
export * from './t-hamiltonian';
