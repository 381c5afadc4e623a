import { encodeBuilder, encodeRing, parseFile } from 'ring-builder';
import { expect, test } from 'vitest';
import { built } from '../support/rings.js';

test('a serial is kept in the builder, and stays out of the ring', () => {
  const plain = built();
  const builder = { ...plain, devices: plain.devices.with(1, { ...plain.devices[1], serial: 'ZA1B2C3D' }) };
  expect(parseFile(encodeBuilder(builder)).builder.devices).toStrictEqual(builder.devices);
  expect(Buffer.from(encodeRing(builder.ring)).includes('ZA1B2C3D')).toBe(false);
});
