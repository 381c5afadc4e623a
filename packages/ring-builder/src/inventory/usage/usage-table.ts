import { diskKey } from '../../cluster/device.js';
import { bytesIn, splitUnit } from '../../cluster/numbers.js';
import type { DiskUsage } from '../../cluster/usage.js';
import { BuilderError, badInput } from '../../errors.js';
import { quoted } from '../../words.js';
import type { Cells, InventoryProblem } from '../entries.js';
import { loadEntries } from '../read-entries.js';
import { readField } from '../values.js';
import { type Heading, RANK, simplified, Vocabulary } from '../vocabulary.js';

const NO_FIGURE = /^(-*|n\/a|nan|null|none|unknown)$/i;
const TOTAL = /^((grand |sub)?totals?|sum):?$/i;
/** A smaller size is one in GB or TB that lacks its unit. */
const SMALLEST_DISK = 1e6;

/** A disk's size goes by the titles that an inventory has for its weight. */
class UsageVocabulary extends Vocabulary {
  override readonly required = ['host', 'device', 'used', 'size'];
  override readonly example = this.required.join();
  override readonly takesChoices = false;

  override headingsOf(title: string): Heading[] {
    const name = simplified(title);
    const used = /^(?:space|disk)?used(?:space)?(?:in)?([kmgtpe]i?[bo]|bytes)?$/.exec(name);
    // "Used %" is no amount.
    if (used) return title.includes('%') ? [] : [{ field: 'used', rank: RANK.ownName, unit: used[1] }];
    if (/^(time|timestamp|measuredat)$/.test(name)) return [{ field: 'time', rank: RANK.ownName }];
    const usual = this.usualHeading(title);
    if (usual?.field === 'host' || usual?.field === 'device') return [usual];
    if (usual?.field !== 'weight' || name.startsWith('weight')) return [];
    return [{ field: 'size', rank: name.startsWith('size') ? RANK.ownName : RANK.synonym, unit: usual.unit }];
  }
}

/** The time is the earliest that a row gives. */
export async function readUsageTable(
  bytes: Uint8Array,
  name: string,
  problems: InventoryProblem[],
): Promise<{ disks: DiskUsage[]; time?: number }> {
  const vocabulary = new UsageVocabulary({});
  const list = await loadEntries(bytes, { name, vocabulary });
  problems.push(...list.problems);
  const headings = list.titles.flatMap((title) => vocabulary.headingsOf(title)).sort((a, b) => b.rank - a.rank);
  const [usedUnit, sizeUnit] = ['used', 'size'].map((wanted) => headings.find(({ field }) => field === wanted)?.unit);
  const disks = new Map<string, DiskUsage>();
  let time: number | undefined;
  for (const { line, cells } of list.entries) {
    try {
      const disk = readDisk(cells, usedUnit, sizeUnit);
      if (!disk) continue;
      const twin = disks.get(diskKey(disk));
      if (twin && (twin.used !== disk.used || twin.size !== disk.size)) {
        throw badInput(`The disk ${quoted(disk.device)} of ${disk.host} is listed before, with other figures.`);
      }
      disks.set(diskKey(disk), disk);
      if (textOf(cells, 'time')) time = Math.min(time ?? Infinity, readTime(textOf(cells, 'time')));
    } catch (error) {
      if (!(error instanceof BuilderError)) throw error;
      problems.push({ line, message: error.message });
    }
  }
  return { disks: [...disks.values()], time };
}

function textOf(cells: Cells, field: string): string {
  return cells.get(field)?.text.trim() ?? '';
}

function readDisk(cells: Cells, usedUnit?: string, sizeUnit?: string): DiskUsage | undefined {
  if (textOf(cells, 'device') === '' && TOTAL.test(textOf(cells, 'host'))) return undefined;
  const [host, device] = (['host', 'device'] as const).map((field) => String(readField(field, textOf(cells, field))));
  const [usedText, sizeText] = [textOf(cells, 'used'), textOf(cells, 'size')];
  if (NO_FIGURE.test(usedText) || NO_FIGURE.test(sizeText)) return undefined;
  const [used, size] = [readAmount(usedText, 'used space', usedUnit), readAmount(sizeText, 'size', sizeUnit)];
  // That is how a disk that is not mounted is often reported.
  if (used.bytes + size.bytes === 0) return undefined;
  const both = `The used space ${quoted(usedText)} and the size ${quoted(sizeText)}`;
  if (used.bytes > 0 && used.hasUnit !== size.hasUnit) throw badInput(`${both} need a unit each, or none.`);
  if (size.bytes < SMALLEST_DISK) throw badInput(`${both} are too few bytes for a disk. Give their unit, as in 8TB.`);
  if (used.bytes > size.bytes) throw badInput(`${both} would make the disk more than full.`);
  return { host, device, used: used.bytes, size: size.bytes };
}

function readAmount(text: string, name: string, columnUnit = ''): { bytes: number; hasUnit: boolean } {
  const [number, ownUnit] = splitUnit(text.normalize('NFKC'));
  const unit = ownUnit || columnUnit;
  if (/^[1-9]\d{0,2},\d{3}$/.test(number)) {
    throw badInput(`The comma in the ${name} ${quoted(text)} could mark thousands or decimals. Write it without one.`);
  }
  const digits = withoutGrouping(number);
  const bytes = Math.round(Number(digits) * (bytesIn(unit || 'B') ?? Number.NaN));
  if (/^\d+(\.\d+)?(e\+?\d+)?$/i.test(digits) && Number.isFinite(bytes)) return { bytes, hasUnit: unit !== '' };
  throw badInput(`The ${name} must be a number of bytes, or like 7.2TB, not ${quoted(text)}.`);
}

/** One dot is a decimal point, but several can only mark thousands. */
function withoutGrouping(number: string): string {
  if (/^[1-9]\d{0,2}([, '’]\d{3})+(\.\d+)?$/.test(number)) return number.replace(/[^\d.]/g, '');
  const groupsByDots = /^[1-9]\d{0,2}((\.\d{3}){2,}|(\.\d{3})+,\d+)$/.test(number);
  return (groupsByDots ? number.replaceAll('.', '') : number).replace(',', '.');
}

/** A time that names no zone is in UTC. */
function readTime(text: string): number {
  if (/^\d{9,10}(\.\d+)?$/.test(text)) return Number(text);
  const [, day, clock = '00:00', zone = 'Z'] =
    /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::[\d.]+)?) ?(?:UTC|(Z|[+-]\d\d:?\d\d))?)?$/.exec(
      text.replaceAll('/', '-'),
    ) ?? [];
  const time = day ? Date.parse(`${day}T${clock}${zone}`) : Number.NaN;
  if (Number.isNaN(time)) {
    throw badInput(`The time must be like 2030-01-31T09:00:00Z, or in Unix seconds, not ${quoted(text)}.`);
  }
  return time / 1000;
}
