// Writes small .xlsx files. A cell is a number, a text, or { value, format, struck, formula, type, runs }.
import { createRequire } from 'node:module';
import { deflateRawSync } from 'node:zlib';
import { inRepository } from '../support/tools.js';

const { Zip, ZipPassThrough } = createRequire(inRepository('packages/ring-builder/package.json'))('fflate');

/** Node's zlib packs a hundred megabytes many times faster than fflate's own. */
class Deflated extends ZipPassThrough {
  compression = 8;

  process(bytes) {
    this.ondata(null, deflateRawSync(bytes, { level: 1 }), true);
  }
}

/** Each part is a name and a text. */
export function zipOf(parts) {
  const chunks = [];
  const zip = new Zip((_, chunk) => chunks.push(chunk));
  for (const [name, text] of parts) {
    const part = new Deflated(name);
    zip.add(part);
    part.push(Buffer.from(text), true);
  }
  zip.end();
  return Buffer.concat(chunks);
}

const RELATIONS = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
const each = (items, write) => items.map(write).join('');
const escaped = (text) => text.replace(/["<]/g, (mark) => `&#${mark.charCodeAt(0)};`);

/** Adds the cell's style to `styles`, if it has one. */
export function cellXml(cell, address, styles) {
  if (cell === null) return '';
  const { value, format, struck, formula, type, runs } = typeof cell === 'object' ? cell : { value: cell };
  const start = `<c r="${address}" s="${format || struck ? styles.push({ format, struck }) - 1 : 0}"`;
  if (typeof value !== 'number' && !formula && !type) {
    return `${start} t="inlineStr"><is>${runs ?? `<t>${value}</t>`}</is></c>`;
  }
  return `${start} t="${type ?? 'n'}">${formula ? `<f>${formula}</f>` : ''}<v>${value}</v></c>`;
}

function sheetXml({ rows, merges = [] }, styles) {
  const rowXml = (cells, index) =>
    `<row r="${index + 1}">${each(cells, (cell, column) => cellXml(cell, 'ABCDEF'[column] + (index + 1), styles))}</row>`;
  const merged = each(merges, (range) => `<mergeCell ref="${range}"/>`);
  return `<worksheet><sheetData>${typeof rows === 'string' ? rows : each(rows, rowXml)}</sheetData><mergeCells>${merged}</mergeCells></worksheet>`;
}

function stylesXml(styles) {
  const formats = each(
    styles,
    ({ format = 'General' }, id) => `<numFmt numFmtId="${164 + id}" formatCode="${escaped(format)}"/>`,
  );
  const cells = each(styles, ({ struck }, id) => `<xf numFmtId="${164 + id}" fontId="${struck ? 1 : 0}"/>`);
  const fonts = '<font><strike val="false"/></font><font><strike/></font>';
  return `<styleSheet><numFmts>${formats}</numFmts><fonts>${fonts}</fonts><cellXfs>${cells}</cellXfs></styleSheet>`;
}

/** Each sheet is its rows, their XML, or { rows, merges, state, kind }. */
export function workbook(sheetsByName) {
  const sheets = Object.entries(sheetsByName).map(([name, sheet]) => ({
    name,
    ...(sheet.rows ? sheet : { rows: sheet }),
  }));
  const entries = each(
    sheets,
    ({ name, state = 'visible' }, id) => `<sheet name="${name}" state="${state}" r:id="${id}"/>`,
  );
  const links = each(
    sheets,
    ({ kind = 'worksheet' }, id) => `<Relationship Id="${id}" Type="${RELATIONS}/${kind}" Target="sheets/${id}.xml"/>`,
  );
  const styles = [{}];
  const parts = [
    ['xl/workbook.xml', `<workbook xmlns:r="${RELATIONS}"><sheets>${entries}</sheets></workbook>`],
    ['xl/_rels/workbook.xml.rels', `<Relationships>${links}</Relationships>`],
    ...sheets.map((sheet, id) => [`xl/sheets/${id}.xml`, sheetXml(sheet, styles)]),
    ['xl/styles.xml', stylesXml(styles)],
  ];
  return zipOf(parts);
}
