import { simulate } from './simulate.js';
import { STORES } from './stores.js';

simulate(STORES);
