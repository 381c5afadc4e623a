import { type DeviceField, REQUIRED_FIELDS } from '../../model/device.js';
import { addedLevels, BASE_LEVELS } from '../../model/levels.js';
import { bytesIn } from '../../model/numbers.js';
import { badInput } from '../../notices/errors.js';
import { listed, nearestWord, quoted } from '../../text/words.js';

const SYNONYMS: Record<DeviceField | 'state' | 'serial' | 'mountPoint', string[]> = {
  region: ['regionid', 'regionname'],
  zone: ['zoneid', 'zonename', 'az', 'availabilityzone'],
  host: ['ip', 'ipaddress', 'ipaddr', 'address', 'hostip', 'hostname', 'server', 'node'],
  port: ['portnumber'],
  device: ['disk', 'drive', 'dev', 'devicename', 'diskname'],
  weight: ['capacity', 'size', 'disksize'],
  replicationHost: ['replicationip', 'replicationaddress', 'replip', 'replhost'],
  replicationPort: ['replport'],
  meta: ['metadata'],
  state: ['status'],
  serial: ['sn', 'serialnumber', 'serialno', 'serialnr', 'diskserial', 'driveserial', 'diskserialnumber', 'disksn'],
  mountPoint: ['mountpoints', 'mountedon'],
};

/** A ring can do without these fields, so an ambiguous column for one is no error. */
export const isOptional = (field: string): boolean => ['state', 'serial', 'mountPoint'].includes(field);

/** Of several columns that could give one field, the highest wins. A title such as "name" could be anything's. */
export const RANK = { vague: 0, synonym: 1, ownName: 2, chosen: 3 } as const;

/** One thing that a column or a key can mean. */
export interface Heading {
  /** A device's field, `state`, `serial`, an added level, or a `selectField`. */
  field: string;
  rank: number;
  unit?: string;
}

export interface VocabularyOptions {
  levels?: readonly string[];
  fields?: Readonly<Record<string, string>>;
  selectKeys?: readonly string[];
}

export function simplified(title: string): string {
  return title
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\d]/gu, '');
}

/** Where an entry keeps a column that rings select by. */
export const selectField = (key: string): string => `select ${simplified(key)}`;
export const isSelectField = (field: string): boolean => field.startsWith('select ');

/** What the titles of columns and keys mean for one reading of an inventory. */
export class Vocabulary {
  /** Widest first. If only added levels were given, their order is not known, and this has the base three. */
  readonly order: readonly string[];
  readonly addedLevels: readonly string[];
  /** The fields that every row needs. */
  readonly required: readonly string[] = REQUIRED_FIELDS;
  /** The header that an error suggests. */
  readonly example: string = 'region,zone,host,port,device,weight';
  /** Whether the operator can choose columns for this kind of file. */
  readonly takesChoices: boolean = true;
  /** The titles that the operator chose, by field. An empty one turns the field off. */
  readonly chosen = new Map<string, string>();
  /** False if a level is called "serial", as that column then gives the level. */
  readonly readsSerials: boolean;
  readonly #usual = new Map<string, Heading>();
  readonly #selectFields: Set<string>;
  readonly #headings = new Map<string, Heading[]>();

  constructor({ levels = BASE_LEVELS, fields = {}, selectKeys = [] }: VocabularyOptions) {
    this.order = BASE_LEVELS.every((level) => levels.includes(level)) ? levels : BASE_LEVELS;
    this.addedLevels = addedLevels(levels);
    this.readsSerials = !this.addedLevels.includes('serial');
    this.#selectFields = new Set(selectKeys.map(selectField));
    this.#usual.set('name', { field: 'device', rank: RANK.vague });
    const ofLevels = this.addedLevels.map((level) => [level, [`${level}id`, `${level}name`]] as const);
    const ofDevices = Object.entries(SYNONYMS).filter(([field]) => field !== 'serial' || this.readsSerials);
    for (const [field, synonyms] of [...ofDevices, ...ofLevels]) {
      for (const synonym of synonyms) this.#usual.set(simplified(synonym), { field, rank: RANK.synonym });
    }
    for (const field of this.fields) this.#usual.set(simplified(field), { field, rank: RANK.ownName });
    for (const [name, title] of Object.entries(fields)) this.#choose(name, title);
  }

  get fields(): string[] {
    return [...new Set([...Object.keys(SYNONYMS), ...this.addedLevels])];
  }

  /** What a title means unless the operator says otherwise: "Zone", "replication_ip" or "Capacity (TB)". */
  usualHeading(title: string): Heading | undefined {
    const name = simplified(title);
    const [, stem, unit] = /^(\w+?)(?:in)?([kmgtpe]i?[bo]|bytes)$/.exec(name) ?? [];
    const weight = unit ? this.#usual.get(stem) : undefined;
    return this.#usual.get(name) ?? (weight?.field === 'weight' ? { ...weight, unit } : undefined);
  }

  headingsOf(title: string): Heading[] {
    const headings = this.#headings.get(title) ?? this.#findHeadings(title);
    this.#headings.set(title, headings);
    return headings;
  }

  /** Whether an unused title may have been meant as a field: it has a field's name in it, or is one typo away. */
  resemblesField(title: string): boolean {
    const names = [...this.fields.map(simplified), 'status', 'health', 'capacity', 'hostname', 'serialnumber'];
    const words = [title, ...title.split(/[^\p{L}]+|(?<=\p{Ll})(?=\p{Lu})/u)].map(simplified);
    return this.usualHeading(title) !== undefined || words.some((word) => names.some((name) => isTypoOf(word, name)));
  }

  isSerial(field: string): boolean {
    return field === 'serial' && this.readsSerials;
  }

  isSelectKey(title: string): boolean {
    return this.#selectFields.has(selectField(title));
  }

  /** How many of the fields that every device needs these titles give. */
  countRequired(titles: readonly string[]): number {
    const fields = new Set(titles.flatMap((title) => this.headingsOf(title).map(({ field }) => field)));
    return this.required.filter((field) => fields.has(field)).length;
  }

  /**
   * Whether a list with these titles has plain nodes: hosts, and no device names. Unless the operator has turned the
   * device's column off, every title must be known, as an unknown one may be that column misspelt.
   */
  listsNodes(titles: readonly string[]): boolean {
    const headings = titles.filter(Boolean).map((title) => this.headingsOf(title));
    const has = (wanted: string): boolean => headings.flat().some(({ field }) => field === wanted);
    if (!this.required.includes('zone') || !has('host') || has('device')) return false;
    return this.chosen.get('device') === '' || (!has('serial') && headings.every(({ length }) => length > 0));
  }

  #findHeadings(title: string): Heading[] {
    const usual = this.usualHeading(title);
    const headings = [...this.chosen]
      .filter(([, chosen]) => isSameTitle(chosen, title))
      .map(([field]): Heading => ({ field, rank: RANK.chosen, unit: field === 'weight' ? unitIn(title) : undefined }));
    if (usual && this.chosen.get(usual.field) !== '') {
      // A column that was chosen for one field also gives its usual field, if that is required and no other column does.
      const isNeeded = [...REQUIRED_FIELDS, ...this.addedLevels].includes(usual.field);
      const same = headings.find(({ field }) => field === usual.field);
      if (same) same.unit ??= usual.unit;
      else if (headings.length === 0) headings.push(usual);
      else if (isNeeded) headings.push({ ...usual, rank: RANK.vague });
    }
    if (this.isSelectKey(title)) headings.push({ field: selectField(title), rank: RANK.ownName });
    return headings;
  }

  #choose(name: string, title: string): void {
    const heading = this.#usual.get(simplified(name));
    if (!heading) {
      throw badInput(
        `There is no field or level ${quoted(name)} to choose a column for. There are ${listed(this.fields, Infinity)}.`,
      );
    }
    if (typeof title !== 'string') throw badInput(`The column for the ${name} must be a title, not ${quoted(title)}.`);
    if (this.chosen.has(heading.field)) throw badInput(`Two columns are chosen for the ${heading.field}.`);
    this.chosen.set(heading.field, title);
  }
}

/** Short words are often one letter apart by chance, as "cost" and "host" are, so they must begin alike too. */
function isTypoOf(word: string, name: string): boolean {
  if (nearestWord(word, [name]) === undefined) return false;
  if (name.length > 6) return true;
  const differing = [...name].filter((letter) => !word.includes(letter)).length;
  const extra = [...word].filter((letter) => !name.includes(letter)).length;
  return word[0] === name[0] ? differing <= 1 && extra <= 1 : differing + extra === 0 || name.endsWith(word);
}

export function isSameTitle(chosen: string, title: string): boolean {
  const name = simplified(chosen);
  return name === '' ? chosen !== '' && chosen === title : name === simplified(title);
}

/** The unit in "Raw (GB)", "raw_gb" or "rawGB". */
function unitIn(title: string): string | undefined {
  const words = title.replace(/([a-z]{2})([A-Z])/g, '$1 $2').match(/[a-z]+/gi) ?? [];
  return words.findLast((word) => word.length > 1 && bytesIn(word));
}
