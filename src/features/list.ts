/** One line for each feature. Nothing else outside its folder names it. */
export { alerts } from './alerts/index.js';
export { containers } from './containers/index.js';
export { n8n } from './n8n/index.js';
