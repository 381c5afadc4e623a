import { assessRisk } from '../../reports/risk.js';
import { readRing } from '../../store/read.js';
import { aList, aSwitch, defineCommand } from '../command.js';
import { riskText } from '../views/risk.js';

export const risk = defineCommand({
  name: 'risk',
  operands: '<ring>',
  summary: 'Show what the failure of a region, zone, host or device would do, and how much capacity is usable.',
  examples: ['risk objects.ring', 'risk objects.ring --fail z1 10.0.2.1'],
  options: {
    fail: aList('Also show the failure of all devices that match these selectors'),
    peers: aSwitch("List each device's number of peers"),
  },
  run([path], { fail, peers }) {
    const report = assessRisk(readRing(path), { fail });
    return { json: report, text: () => riskText(report, Boolean(peers)), warnings: report.warnings };
  },
});
