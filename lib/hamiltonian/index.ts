export * from './pencil';
export * from './construction';
export * from './t-hamiltonian';
