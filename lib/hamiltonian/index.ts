export * from './pencil';
