import { expect } from 'vitest';
import { freePorts, test } from '../support/harness.js';
import { startSwift } from '../support/swift-cluster.js';

const NAMES = ['sda', 'd-1.b_~', 'bay+3', 'pci-0000:00:1f.2-ata-1', 'bay 3', 'süd', 'a%20b', 'a@b'];
const isWarnedOf = ({ warnings }) => warnings.some(({ code }) => code === 'DEVICE_NAME_UNSERVED');

function add(folder, device) {
  return folder.json(['add-device', 'x.builder', '--zone', '1', '--host', 'a', '--device', device, '--weight', '1']);
}

test('the names that are warned of are those for which a real object server answers 507', async ({ folder, needs }) => {
  needs("Swift's servers");
  const [port] = await freePorts(1);
  await startSwift(folder, { object: [port] }, { disks: NAMES });
  folder.run('x.builder create 4 1 0');
  for (const name of NAMES) {
    const { status } = await fetch(`http://127.0.0.1:${port}/${encodeURIComponent(name)}/0/a/c/o`);
    expect([name, status]).toEqual([name, isWarnedOf(add(folder, name)) ? 507 : 404]);
  }
});

test('a name is warned of once its ring serves Swift', ({ folder }) => {
  folder.run('create x.builder --part-power 4 --replicas 1 --hash md5');
  expect(isWarnedOf(add(folder, 'bay+3'))).toBe(false);
  folder.run('rebalance x.builder');
  const commands = [
    'show x.builder',
    'export-swift x.builder y.ring.gz',
    'import-swift y.ring.gz y.builder',
    'show y.builder',
  ];
  expect(commands.map((command) => isWarnedOf(folder.json(command)))).toEqual([false, true, true, true]);
  folder.write(
    'c.yaml',
    'inventory: [{ zone: 1, host: a, device: bay+3, weight: 1 }]\nrings: { z: { partPower: 4, replicas: 1, hash: md5, swiftFormat: 1 } }',
  );
  expect(folder.run('sync c.yaml --create').stderr).toContain('answer 507');
});
