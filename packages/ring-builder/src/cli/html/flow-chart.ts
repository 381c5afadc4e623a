import type { Traffic } from '../../analysis/difference/diff.js';
import { groupBy, sortedByName, sum } from '../../collections.js';
import { amount, counted } from '../../text/words.js';
import { html, type Markup } from './markup.js';
import { shortened } from './page.js';

const MOST_ZONES = 10;
const OTHERS = 'others';
const COLORS = [
  '#2563c9',
  '#e08a1e',
  '#1a9a6c',
  '#c2418f',
  '#7b5bd6',
  '#1a9fb5',
  '#b5a021',
  '#d1553f',
  '#5d8a2f',
  '#8a6a4f',
  '#8793a3',
];
const [BAR_WIDTH, FLOW_HEIGHT, GAP, LETTER_WIDTH] = [8, 170, 16, 7];

type Route = Pick<Traffic, 'from' | 'to' | 'moves'>;

interface Bar {
  name: string;
  top: number;
  moves: number;
  /** Where the bar's next ribbon starts. */
  next: number;
}

/** Senders on the left, receivers on the right, and a ribbon as thick as the moves between them. */
export function flowChart(traffic: readonly Traffic[], width: number): Markup {
  const left = Math.min(210, 0.38 * width);
  const right = width - left;
  const labelFor = ({ name, moves }: Bar): string =>
    `${shortened(name, Math.floor((left - 14) / LETTER_WIDTH) - amount(moves).length - 1)}: ${amount(moves)}`;
  const titled = traffic.map(({ fromTitle, toTitle, moves }) => ({ from: fromTitle, to: toTitle, moves }));
  const routes = sortedByName(withMinorZonesJoined(titled), ({ from, to }) => `${from}\0${to}`);
  const scale = FLOW_HEIGHT / movesOn(routes);
  const [senders, receivers] = (['from', 'to'] as const).map((end) => stack(routes, end, scale));
  const colorOf = (name: string): string => COLORS[senders.findIndex((bar) => bar.name === name) % COLORS.length];
  const ribbons = routes.map(({ from, to, moves }) => {
    const thickness = moves * scale;
    const [start, end] = [advance(senders, from, thickness), advance(receivers, to, thickness)];
    const middle = (left + right) / 2;
    return html`<path d="M${left} ${start} C${middle} ${start} ${middle} ${end} ${right} ${end}" fill="none" stroke="${colorOf(from)}" stroke-opacity="0.45" stroke-width="${Math.max(1, thickness)}"><title>${from} → ${to}: ${counted(moves, 'move')}</title></path>`;
  });
  const drawBar = (bar: Bar, isSender: boolean, { name, top, moves } = bar): Markup =>
    html`<rect x="${isSender ? left - BAR_WIDTH : right}" y="${top}" width="${BAR_WIDTH}" height="${Math.max(1, moves * scale)}" fill="${isSender ? colorOf(name) : COLORS.at(-1)}"/>
<text x="${isSender ? left - 14 : right + 14}" y="${top + (moves * scale) / 2 + 4}" text-anchor="${isSender ? 'end' : 'start'}">${labelFor(bar)}</text>`;
  const height = FLOW_HEIGHT + GAP * Math.max(senders.length, receivers.length);
  return html`<svg viewBox="0 0 ${width} ${height}" role="img" aria-label="Moves between zones">${ribbons}${senders.map((bar) => drawBar(bar, true))}${receivers.map((bar) => drawBar(bar, false))}</svg>`;
}

function movesOn(routes: readonly Route[]): number {
  return sum(routes, ({ moves }) => moves);
}

function withMinorZonesJoined(traffic: readonly Route[]): Route[] {
  const [senders, receivers] = (['from', 'to'] as const).map((end) => {
    const zones = [...groupBy(traffic, (route) => route[end])];
    const heaviestFirst = zones.sort(([, left], [, right]) => movesOn(right) - movesOn(left));
    return new Set(heaviestFirst.slice(0, MOST_ZONES).map(([name]) => name));
  });
  const renamed = traffic.map(({ from, to, moves }) => ({
    from: senders.has(from) ? from : OTHERS,
    to: receivers.has(to) ? to : OTHERS,
    moves,
  }));
  return Array.from(groupBy(renamed, ({ from, to }) => `${from}\0${to}`).values(), (routes) => ({
    ...routes[0],
    moves: movesOn(routes),
  }));
}

function stack(routes: readonly Route[], end: 'from' | 'to', scale: number): Bar[] {
  let next = GAP / 2;
  return sortedByName([...groupBy(routes, (route) => route[end])], ([name]) => name).map(([name, own]) => {
    const bar = { name, top: next, moves: movesOn(own), next };
    next += bar.moves * scale + GAP;
    return bar;
  });
}

/** Takes room for a ribbon on a bar, and returns the ribbon's middle. */
function advance(bars: Bar[], name: string, thickness: number): number {
  const [bar] = bars.filter((candidate) => candidate.name === name);
  bar.next += thickness;
  return bar.next - thickness / 2;
}
