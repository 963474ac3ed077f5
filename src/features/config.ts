import { type ConfigReader, configReader } from '../config/load.js';
import { loadParts } from './index.js';

/** The config with every feature's settings. */
export const { loadConfig, loadConfigOffline, parseConfig }: ConfigReader = configReader(await loadParts('config'));
