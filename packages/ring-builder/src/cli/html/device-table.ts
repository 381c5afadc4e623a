import { addressOf } from '../../cluster/device.js';
import { domainTitle } from '../../cluster/domain-names.js';
import type { DeviceTurnover } from '../../reports/diff.js';
import { printable, safeJson } from '../../safe-text.js';
import { html, type Markup, trusted } from './markup.js';
import { htmlTable } from './page.js';

const TITLES = ['Id', 'Place', 'Device', '>Weight', '>Before', '>Gained', '>Lost', '>After', 'Meta'];

// Only the first matches become elements, which keeps the page quick at any size. Values go in as text.
const SCRIPT = `
const rows = JSON.parse(document.getElementById('device-rows').textContent);
const searchable = rows.map((row) => [row[0], row[1], row[2], row[8]].join(' ').toLowerCase());
const filter = document.getElementById('filter');
const table = document.querySelector('#devices table');
function show() {
  const words = filter.value.toLowerCase().split(/\\s+/);
  const matches = rows.filter((_, index) => words.every((word) => searchable[index].includes(word)));
  table.tBodies[0].replaceChildren();
  for (const values of matches.slice(0, 200)) {
    const row = table.tBodies[0].insertRow();
    values.forEach((value, column) => Object.assign(row.insertCell(), {
      textContent: value.toLocaleString('en'),
      className: table.rows[0].cells[column].className,
    }));
  }
  document.getElementById('match-count').textContent =
    matches.length.toLocaleString('en') + ' of ' + rows.length.toLocaleString('en') + ' devices' +
    (matches.length > 200 ? '; the first 200 are shown' : '');
}
filter.addEventListener('input', show);
show();
`;

/** Every device, the busiest first, with a box to filter them. */
export function deviceTable(devices: readonly DeviceTurnover[]): Markup {
  const rows = devices
    .toSorted((left, right) => right.gained + right.lost - left.gained - left.lost)
    .map((device) => {
      const { id, labels, weight, weightBefore, before, gained, lost, after, meta } = device;
      const weights = weight === weightBefore ? String(weight) : `${weightBefore} → ${weight}`;
      return [
        `d${id}`,
        [domainTitle(device, 'zone'), ...Object.entries(labels).map((label) => printable(label.join('=')))].join(' '),
        addressOf(device),
        weights,
        before,
        gained,
        lost,
        after,
        printable(meta),
      ];
    });
  return html`<div id="devices">
<p><input id="filter" type="search" placeholder="Filter by id, zone, label, address or meta" aria-label="Filter devices"> <span id="match-count" class="note"></span></p>
<noscript><p>This table needs JavaScript.</p></noscript>${htmlTable(TITLES, [])}</div>
<script type="application/json" id="device-rows">${trusted(safeJson(rows).replaceAll('<', '\\u003c'))}</script>
<script>${trusted(SCRIPT)}</script>`;
}
