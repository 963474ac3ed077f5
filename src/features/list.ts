/** One line for each feature. No other source file outside its folder imports it. */
export { alerts } from './alerts/index.js';
export { ask } from './ask/index.js';
export { containers } from './containers/index.js';
export { handlers } from './handlers/index.js';
export { n8n } from './n8n/index.js';
export { search } from './search/index.js';
