import { takeCoverage } from 'node:v8';
import { afterAll } from 'vitest';

// A worker is killed when the run is over, before Node would write what it has counted.
afterAll(() => takeCoverage());
