import type { Coding } from '../model/erasure-code.js';
import { checkCoding } from '../model/erasure-code.js';
import type { Warning } from '../notices/errors.js';
import { badInput, warningsFrom } from '../notices/errors.js';
import { listed, quoted } from '../text/words.js';
import { expand, readSections, trimmed } from './conf.js';

interface Policy {
  number: string;
  /** In lower case. */
  names: string[];
  values: Map<string, string>;
}

const SECTION_START = 'storage-policy:';
const REPLICATED: Coding = { erasureCode: null, duplication: 1 };
/** With these, any K fragments give back the data, which is what every report assumes. */
const FULL_STRENGTH = /^(liberasurecode_rs_vand|jerasure_rs_(vand|cauchy)|isa_l_rs_(cauchy|vand_inv))$/;

/** The erasure code of a storage policy in swift.conf, which is chosen by its number or by one of its names. */
export function parsePolicyCode(bytes: Uint8Array, wanted: string): { coding: Coding; warnings: Warning[] } {
  const { values } = choosePolicy(policiesIn(bytes), wanted);
  const setting = (name: string): string => expand(values, name);
  const type = setting('policy_type') || 'replication';
  if (type !== 'erasure_coding') {
    const unknown =
      type !== 'replication' &&
      `The policy_type ${quoted(type)} is not one of Swift's, so every replica counts as a whole copy. If they are fragments, declare their code with \`set-erasure-code\`.`;
    return { coding: REPLICATED, warnings: warningsFrom({ POLICY_TYPE_UNKNOWN: unknown }) };
  }
  const count = (name: string): number => {
    const number = wholeNumber(setting(name));
    if (number === undefined) throw badInput(`Its ${name} must be a whole number, not ${quoted(setting(name))}.`);
    return Number(number);
  };
  const [data, parity] = [count('ec_num_data_fragments'), count('ec_num_parity_fragments')];
  const duplication = setting('ec_duplication_factor') ? count('ec_duplication_factor') : 1;
  return {
    coding: checkCoding({ erasureCode: `${data}+${parity}`, duplication }),
    warnings: warningsFrom({ WEAK_ERASURE_CODE: describeWeakness(setting('ec_type'), data, parity) }),
  };
}

function policiesIn(bytes: Uint8Array): Policy[] {
  const sections = readSections(bytes);
  const policies = [...sections].flatMap(([title, own]) => {
    if (!title.startsWith(SECTION_START)) return [];
    const number = wholeNumber(title.slice(SECTION_START.length));
    if (number === undefined)
      throw badInput(`Its section ${quoted(title)} has no number, which Swift would refuse too.`);
    const values = new Map([...(sections.get('DEFAULT') ?? []), ...own]);
    const names = [values.get('name') ?? '', ...(values.get('aliases')?.split(',') ?? [])];
    return { number, values, names: names.map((name) => trimmed(name).toLowerCase()) };
  });
  // Without any, Swift has one replicated policy.
  return policies.length > 0 ? policies : [{ number: '0', names: ['policy-0'], values: new Map() }];
}

function choosePolicy(policies: readonly Policy[], wanted: string): Policy {
  const found =
    policies.find(({ number }) => number === wholeNumber(wanted)) ??
    policies.find(({ names }) => names.includes(wanted.toLowerCase()));
  if (found) return found;
  const numbers = listed(policies.map(({ number }) => number));
  throw badInput(`It has no storage policy ${quoted(wanted)}. It has ${numbers}. Choose one with --policy.`);
}

/** As Python's `int` reads it: " 1", "+1" and "01" are all "1". */
function wholeNumber(text: string): string | undefined {
  const digits = /^\+?(\d+(?:_\d+)*)$/.exec(trimmed(text))?.[1];
  return digits?.replaceAll('_', '').replace(/^0+(?=\d)/, '');
}

function describeWeakness(type: string, data: number, parity: number): string | undefined {
  // The matrix of isa_l_rs_vand can always be inverted only up to these sizes.
  const isSmallVandermonde = type === 'isa_l_rs_vand' && (parity < 4 || (parity === 4 && data <= 21));
  // A flat XOR code with Hamming distance N bears the loss of any N - 1 fragments.
  const bearable = Number(/^flat_xor_hd_(\d)$/.exec(type)?.[1]) - 1;
  if (type === '' || FULL_STRENGTH.test(type) || isSmallVandermonde || bearable >= parity) return undefined;
  const weakness =
    bearable > 0
      ? `not every ${data} fragments give back the data: losing ${bearable + 1} may destroy it`
      : `it is not certain that every ${data} fragments give back the data`;
  return `With the ec_type ${quoted(type)}, ${weakness}. \`risk\` and the guard against data loss take any ${data} for enough, so they may overstate this ring's safety.`;
}
