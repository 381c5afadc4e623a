import type { DeviceTurnover } from '../../analysis/difference/diff.js';
import { addressOf } from '../../model/device.js';
import { domainTitle } from '../../model/domain-names.js';
import { printable, safeJson } from '../../text/safe-text.js';
import { html, type Markup, trusted } from './markup.js';
import { htmlTable } from './page.js';

const TITLES = ['Id', 'Place', 'Device', '>Weight', '>Before', '>Gained', '>Lost', '>After', 'Meta'];

// Only the first matches become elements, which keeps the page quick at any size. Values go in as text.
const SCRIPT = `{
const box = document.currentScript.parentElement;
const rows = JSON.parse(box.querySelector('[type="application/json"]').textContent);
const searchable = rows.map((row) => [row[0], row[1], row[2], row[8]].join(' ').toLowerCase());
const filter = box.querySelector('input');
const table = box.querySelector('table');
const show = () => {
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
  box.querySelector('span').textContent =
    matches.length.toLocaleString('en') + ' of ' + rows.length.toLocaleString('en') + ' devices' +
    (matches.length > 200 ? '; the first 200 are shown' : '');
};
filter.addEventListener('input', show);
show();
}`;

/** Every device, the busiest first, with a box to filter them. `suffix` keeps the ids of several tables apart. */
export function deviceTable(devices: readonly DeviceTurnover[], suffix: string): Markup {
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
  return html`<div id="devices${suffix}">
<p><input id="filter${suffix}" type="search" placeholder="Filter by id, zone, label, address or meta" aria-label="Filter devices"> <span id="match-count${suffix}" class="note"></span></p>
<noscript><p>This table needs JavaScript.</p></noscript>${htmlTable(TITLES, [])}
<script type="application/json">${trusted(safeJson(rows).replaceAll('<', '\\u003c'))}</script>
<script>${trusted(SCRIPT)}</script></div>`;
}
