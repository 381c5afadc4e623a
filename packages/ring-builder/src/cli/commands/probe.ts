import { aNumber, aValue, defineCommand } from '../command.js';

export const probe = defineCommand({
  name: 'probe',
  operands: '',
  summary:
    "Print a shell script that reports a server's rings and disks. Run it on each host, and name the folder of their reports as `reports` and `usage`.",
  examples: ['probe --host 10.0.1.1'],
  options: {
    host: aValue("The host as the inventory names it. The default is the script's argument, or the host's own name"),
    devices: aValue('The folder under which its disks are mounted. The default is /srv/node'),
    rings: aValue('The folder from which it loads rings. The default is /etc/swift'),
    reconCache: aValue("Swift's recon_cache_path. The default is /var/cache/swift"),
    timeout: aNumber('timeout', 'The seconds after which a disk counts as hung. The default is 45'),
  },
  async run(_, flags) {
    const script = (await import('../../input/hosts/probe-script.js')).probeScript(flags);
    return { json: { script }, text: () => script.trimEnd().split('\n') };
  },
});
