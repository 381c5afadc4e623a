import { readFileSync } from 'node:fs';
import Ajv from 'ajv';
import { load } from 'js-yaml';
import { inRepository } from './tools.js';

export const schema = JSON.parse(readFileSync(inRepository('packages/ring-builder/cluster.schema.json')));
const fits = new Ajv({ allowUnionTypes: true }).compile(schema);

export const fitsSchema = (text) => fits(load(text));
