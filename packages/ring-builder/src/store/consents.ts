import { damaged, Fields } from 'ring-reader/internal';
import type { Builder, Consent, FileKeys } from '../builder/builder.js';

/** Absent where there are none, as in nearly every file. */
export function consentFields({ consents }: Pick<Builder, 'consents'>): object {
  return consents.length > 0 ? { consents } : {};
}

export function readConsents(fields: Fields): Consent[] {
  return (fields.has('consents') ? fields.list('consents') : []).map((value) => {
    const consent = new Fields(value, 'a consent');
    return { id: consent.text('id'), parts: readTexts(consent, 'parts') };
  });
}

export function readTexts(fields: Fields, name: string): string[] {
  return (fields.has(name) ? fields.list(name) : []).map((value) => {
    if (typeof value !== 'string') throw damaged(`its ${name} are not text`);
    return value;
  });
}

export function readFileKeys(fields: Fields): FileKeys {
  const keys = fields.has('fileKeys') ? fields.map('fileKeys') : undefined;
  return Object.fromEntries(keys?.names().map((name) => [name, keys.text(name)]) ?? []);
}
