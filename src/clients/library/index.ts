/** `reprise/client`. Nothing in this folder imports a package, or a file from outside it. */
export { RepriseError } from './api.js';
export { Reprise } from './reprise.js';
export type * from './types.js';
