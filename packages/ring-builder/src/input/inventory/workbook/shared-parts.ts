import { posix } from 'node:path';
import type { Archive, Attributes, XmlListener } from './archive.js';

export interface SheetEntry {
  name: string;
  path: string;
  isHidden: boolean;
}

export interface Style {
  /** Such as `0 "TB"`. */
  numberFormat: string;
  isStruck: boolean;
}

export interface RichText {
  text: string;
  /** Some of it is struck out. */
  isStruck: boolean;
}

/** What a workbook's sheets have in common. */
export interface SharedParts {
  /** The sheets that have cells, which chart sheets do not. */
  sheets: SheetEntry[];
  styles: Style[];
  sharedTexts: RichText[];
  /** Older workbooks from a Mac count their days from 1904. */
  countsFrom1904: boolean;
}

export function readSharedParts(archive: Archive): SharedParts {
  const links = readLinks(archive);
  const sheets: SheetEntry[] = [];
  let countsFrom1904 = false;
  archive.read('xl/workbook.xml', {
    open(name, attribute) {
      if (name === 'workbookPr') countsFrom1904 ||= isOn(attribute('date1904'));
      if (name !== 'sheet') return;
      const link = links.get(attribute('id'));
      if (!link) throw new RangeError('A sheet has no part.');
      const isHidden = (attribute('state') ?? 'visible') !== 'visible';
      if (link.kind === 'worksheet') sheets.push({ name: attribute('name') ?? '', path: link.path, isHidden });
    },
  });
  const [styles, texts] = ['styles', 'sharedStrings'].map(
    (wanted) => [...links.values()].find(({ kind }) => kind === wanted)?.path ?? `xl/${wanted}.xml`,
  );
  return {
    sheets,
    styles: archive.has(styles) ? readStyles(archive, styles) : [],
    sharedTexts: archive.has(texts) ? readSharedTexts(archive, texts) : [],
    countsFrom1904,
  };
}

function readLinks(archive: Archive): Map<string | undefined, { kind: string; path: string }> {
  const links = new Map<string | undefined, { kind: string; path: string }>();
  archive.read('xl/_rels/workbook.xml.rels', {
    open(name, attribute) {
      if (name !== 'Relationship') return;
      const path = posix.resolve('/xl', attribute('Target') ?? '').slice(1);
      links.set(attribute('Id'), { kind: posix.basename(attribute('Type') ?? ''), path });
    },
  });
  return links;
}

const isOn = (value: string | undefined): boolean => value === '1' || value === 'true';
const isStrike = (name: string, attribute: Attributes): boolean => name === 'strike' && isOn(attribute('val') ?? '1');

/** The formats that go by a number alone matter only if they are dates. */
const BUILT_IN_DATE = /^(1[4-9]|2[0-27-9]|3[0-6]|4[5-7]|5[0-8])$/;

function readStyles(archive: Archive, path: string): Style[] {
  const formats = new Map<string | undefined, string | undefined>();
  const struckFonts: boolean[] = [];
  const styles: Style[] = [];
  // Named and conditional styles have the same elements, in other lists.
  let list: string | undefined;
  archive.read(path, {
    open(name, attribute) {
      if (name === 'numFmts' || name === 'fonts' || name === 'cellXfs') list = name;
      else if (list === 'numFmts') formats.set(attribute('numFmtId'), attribute('formatCode'));
      else if (list === 'fonts' && name === 'font') struckFonts.push(false);
      else if (list === 'fonts' && isStrike(name, attribute)) struckFonts[struckFonts.length - 1] = true;
      else if (list === 'cellXfs' && name === 'xf') {
        const formatId = attribute('numFmtId') ?? '0';
        styles.push({
          numberFormat: formats.get(formatId) ?? (BUILT_IN_DATE.test(formatId) ? 'yyyy-mm-dd' : 'General'),
          isStruck: struckFonts[Number(attribute('fontId') ?? 0)] ?? false,
        });
      }
    },
    close(name) {
      if (name === list) list = undefined;
    },
  });
  return styles;
}

function readSharedTexts(archive: Archive, path: string): RichText[] {
  const texts: RichText[] = [];
  const runs = new TextRuns();
  archive.read(path, {
    open: (name, attribute) => runs.open(name, attribute),
    close: (name, text) => (name === 'si' ? texts.push(runs.take()) : runs.close(name, text)),
  });
  return texts;
}

/** Gathers a text that comes in runs, each with a font of its own. */
export class TextRuns implements XmlListener {
  #text = '';
  #isStruck = false;
  /** A guide to pronunciation is no part of the text. */
  #isInGuide = false;

  open(name: string, attribute: Attributes): void {
    if (name === 'rPh') this.#isInGuide = true;
    this.#isStruck ||= isStrike(name, attribute);
  }

  close(name: string, text: string): void {
    if (name === 'rPh') this.#isInGuide = false;
    if (name === 't' && !this.#isInGuide) this.#text += text;
  }

  take(): RichText {
    // What XML cannot hold is written like _x000D_.
    const text = this.#text.replace(/_x([\da-f]{4})_/gi, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));
    const taken = { text: text.trim(), isStruck: this.#isStruck };
    [this.#text, this.#isStruck] = ['', false];
    return taken;
  }
}
