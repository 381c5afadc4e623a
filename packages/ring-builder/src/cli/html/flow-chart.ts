import { groupBy, sum } from '../../collections.js';
import type { Traffic } from '../../reports/diff.js';
import { sortedByName } from '../../reports/domain-index.js';
import { amount, counted } from '../../words.js';
import { html, type Markup } from './markup.js';
import { shortened } from './page.js';

const MOST_ZONES = 10;
const OTHERS = 'all other zones';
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
const [LEFT, RIGHT, BAR_WIDTH, FLOW_HEIGHT, GAP] = [210, 790, 12, 170, 16];

type Route = Pick<Traffic, 'from' | 'to' | 'moves'>;

interface Bar {
  name: string;
  top: number;
  moves: number;
  /** Where its next ribbon starts. */
  next: number;
}

/** Senders on the left, receivers on the right, and a ribbon as thick as the moves between them. */
export function flowChart(traffic: readonly Traffic[]): Markup {
  const titled = traffic.map(({ fromTitle, toTitle, moves }) => ({ from: fromTitle, to: toTitle, moves }));
  const routes = sortedByName(withMinorZonesJoined(titled), ({ from, to }) => `${from}\0${to}`);
  const scale = FLOW_HEIGHT / sum(routes, ({ moves }) => moves);
  const [senders, receivers] = (['from', 'to'] as const).map((end) => stack(routes, end, scale));
  const colorOf = (name: string): string => COLORS[senders.findIndex((bar) => bar.name === name) % COLORS.length];
  const ribbons = routes.map(({ from, to, moves }) => {
    const thickness = moves * scale;
    const [start, end] = [advance(senders, from, thickness), advance(receivers, to, thickness)];
    const middle = (LEFT + RIGHT) / 2;
    return html`<path d="M${LEFT} ${start} C${middle} ${start} ${middle} ${end} ${RIGHT} ${end}" fill="none" stroke="${colorOf(from)}" stroke-opacity="0.45" stroke-width="${Math.max(1, thickness)}"><title>${from} → ${to}: ${counted(moves, 'move')}</title></path>`;
  });
  const drawBar = ({ name, top, moves }: Bar, isSender: boolean): Markup =>
    html`<rect x="${isSender ? LEFT - BAR_WIDTH : RIGHT}" y="${top}" width="${BAR_WIDTH}" height="${Math.max(1, moves * scale)}" fill="${isSender ? colorOf(name) : COLORS.at(-1)}"/>
<text x="${isSender ? LEFT - 20 : RIGHT + 20}" y="${top + (moves * scale) / 2 + 4}" text-anchor="${isSender ? 'end' : 'start'}">${shortened(name, 18)} · ${amount(moves)}</text>`;
  const height = FLOW_HEIGHT + GAP * Math.max(senders.length, receivers.length);
  return html`<svg viewBox="0 0 1000 ${height}" role="img" aria-label="Moves between zones">${ribbons}${senders.map((bar) => drawBar(bar, true))}${receivers.map((bar) => drawBar(bar, false))}</svg>`;
}

function withMinorZonesJoined(traffic: readonly Route[]): Route[] {
  const total = (routes: readonly Route[]): number => sum(routes, ({ moves }) => moves);
  const [senders, receivers] = (['from', 'to'] as const).map((end) => {
    const heaviestFirst = Array.from(
      groupBy(traffic, (route) => route[end]),
      ([name, routes]) => ({ name, moves: total(routes) }),
    ).sort((left, right) => right.moves - left.moves);
    return new Set(heaviestFirst.slice(0, MOST_ZONES).map(({ name }) => name));
  });
  const renamed = traffic.map(({ from, to, moves }) => ({
    from: senders.has(from) ? from : OTHERS,
    to: receivers.has(to) ? to : OTHERS,
    moves,
  }));
  return Array.from(groupBy(renamed, ({ from, to }) => `${from}\0${to}`).values(), (routes) => ({
    ...routes[0],
    moves: total(routes),
  }));
}

function stack(routes: readonly Route[], end: 'from' | 'to', scale: number): Bar[] {
  let next = GAP / 2;
  return sortedByName([...groupBy(routes, (route) => route[end])], ([name]) => name).map(([name, own]) => {
    const bar = { name, top: next, moves: sum(own, ({ moves }) => moves), next };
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
