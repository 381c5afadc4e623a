import type { DeviceTurnover } from '../../analysis/difference/diff.js';
import type { FillReport } from '../../analysis/fill/fill-report.js';
import { largest, sum } from '../../collections.js';
import { addressKey, deviceName } from '../../model/device.js';
import { domainTitle } from '../../model/domain-names.js';
import { amount, percent } from '../../text/words.js';
import { html, type Markup } from './markup.js';
import { shortened } from './page.js';

const NARROWEST_COLUMN = 4;
const HIGHEST_FILL = 3;
const [LEFT, TOP, HEIGHT] = [44, 24, 80];

/** Two rows of bars on one scale: each device's replicas for its weight, before and after. */
export function fillCharts(devices: readonly DeviceTurnover[], width: number): Markup[] {
  // A drained device is measured by the weight that it had.
  const sizeOf = ({ weight, weightBefore }: DeviceTurnover): number => weight || weightBefore;
  const average = sum(devices, ({ after }) => after) / sum(devices, ({ weight }) => weight);
  const [before, after] = (['before', 'after'] as const).map((when) =>
    devices.map((device) =>
      device[when] === 0 ? 0 : Math.min(HIGHEST_FILL, device[when] / (sizeOf(device) * average) || HIGHEST_FILL),
    ),
  );
  return chartPair(devices, before, after, width);
}

/** Like `fillCharts`, but by the bytes on each disk that has a usage figure. */
export function measuredFillCharts(devices: readonly DeviceTurnover[], { disks }: FillReport, width: number): Markup[] {
  const byAddress = new Map(disks.map((disk) => [addressKey(disk), disk]));
  // A dead disk and its replacement are one bar.
  const bars = [...new Map(devices.map((device) => [addressKey(device), device]))].flatMap(([address, device]) => {
    const disk = byAddress.get(address);
    return disk ? { device, disk } : [];
  });
  const [now, after] = (['now', 'after'] as const).map((when) => bars.map(({ disk }) => disk[when]));
  return chartPair(
    bars.map(({ device }) => device),
    now,
    after,
    width,
  );
}

function chartPair(devices: readonly DeviceTurnover[], before: number[], after: number[], width: number): Markup[] {
  const top = largest([...before, ...after, 1.1], Number);
  const frame = { devices, top, width: width - LEFT };
  return [chart('Before', before, 'quiet', frame), chart('After', after, 'accent', frame)];
}

interface Frame {
  devices: readonly DeviceTurnover[];
  /** The fill at the top edge. */
  top: number;
  width: number;
}

function chart(title: string, fills: number[], tone: string, { devices, top, width }: Frame): Markup {
  const perColumn = Math.ceil((devices.length * NARROWEST_COLUMN) / width);
  const step = (width * perColumn) / devices.length;
  const yOf = (fill: number): number => TOP + HEIGHT * (1 - fill / top);
  const columns = Array.from({ length: Math.ceil(devices.length / perColumn) }, (_, column) => {
    const group = fills.slice(column * perColumn, (column + 1) * perColumn);
    const [least, most] = [Math.min(...group), Math.max(...group)];
    const bar = (fill: number, opacity: number): Markup =>
      html`<rect class="${tone}" opacity="${opacity}" x="${LEFT + column * step}" y="${yOf(fill)}" width="${(0.85 * step * group.length) / perColumn}" height="${yOf(0) - yOf(fill)}"/>`;
    const label = group.length > 1 ? ` and ${amount(group.length - 1)} more: ${percent(least)} to` : ':';
    return html`<g><title>${deviceName(devices[column * perColumn])}${label} ${percent(most)}</title>${most > least && bar(most, 0.4)}${bar(least, 1)}</g>`;
  });
  const levels = [0, 1].map(
    (fill) =>
      html`<line x1="${LEFT}" x2="${LEFT + width}" y1="${yOf(fill)}" y2="${yOf(fill)}"/><text class="axis" x="${LEFT - 6}" y="${yOf(fill) + 4}" text-anchor="end">${percent(fill)}</text>`,
  );
  return html`<svg viewBox="0 0 ${LEFT + width} ${TOP + HEIGHT + 20}" role="img" aria-label="Device fill: ${title}"><text x="${LEFT}" y="14">${title}</text>${columns}${levels}${zoneLabels(devices, width)}</svg>`;
}

/** Names each zone at its first device, where there is room. */
function zoneLabels(devices: readonly DeviceTurnover[], width: number): Markup[] {
  const LETTER_WIDTH = 7;
  let free = LEFT;
  return devices.flatMap(({ region, zone }, index) => {
    const x = LEFT + (width * index) / devices.length;
    if (x < free || (devices[index - 1]?.zone === zone && devices[index - 1].region === region)) return [];
    const label = shortened(domainTitle(devices[index], 'zone'), 13);
    if (x + LETTER_WIDTH * label.length > LEFT + width) return [];
    free = x + LETTER_WIDTH * (label.length + 1);
    return html`<text class="axis" x="${x}" y="${TOP + HEIGHT + 15}">${label}</text>`;
  });
}
