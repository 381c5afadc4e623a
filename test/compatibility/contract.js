// What scripts see of the commands. test/fixtures/contract.json is what `observeCommands` gave for the first release.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { grid, host, toCsv } from '../support/rings.js';
import { mustRun } from '../support/tools.js';

const COMMANDS = `
--version
create x.builder --part-power 6 --replicas 3 --min-part-hours 1 --overload auto --hash md5 --keep-versions 30
create x.builder --part-power 6
validate x.builder
rebalance x.builder
apply x.builder devices.csv --check
apply x.builder devices.csv --format csv --decimal .
apply x.builder bad.csv
rebalance x.builder --seed a
rebalance x.builder --dry-run
add-device x.builder --region 1 --zone 1 --host 10.9.9.9 --port 6201 --device sda --weight 100 --meta new
add-device x.builder r1z2-10.9.9.8:6200/sda 100
set-weight x.builder z3 150
set-weight x.builder z3 150 --yes
set-weight x.builder d99 1
set-info x.builder d1 --meta moved --replication-host 10.8.8.8 --replication-port 7000
remove-device x.builder d2
remove-device x.builder d2 --undo
remove-device x.builder d3
show x.builder
plan x.builder --max-moves 10 --max-moves-per-device 9 --tolerance 1% --data-size 1TB --bandwidth 1Gbit/s --bandwidth-per host
plan x.builder bigger.csv --ignore-min-part-hours
diff x.builder --all --data-size 1TB
rebalance x.builder --max-moves 20 --allow-data-loss
validate x.ring
validate x.ring --allow-unsettled
diff x.history/1.ring x.ring --moves --every-cell
show x.ring z1
risk x.ring --fail z1 --peers
lookup x.ring key --handoffs --partition 3
dump x.ring
inventory x.builder
inventory x.builder out.yaml
apply x.builder smaller.csv --dry-run
history x.builder --keep 25
rollback x.builder
rollback x.builder 1 --yes --all-at-once --ignore-min-part-hours
unlock x.builder
set-replicas x.builder 3.25
set-overload x.builder 10%
set-min-part-hours x.builder 2
part-power x.builder prepare
part-power x.builder finish
part-power x.builder cancel
part-power x.builder finish
recover x.ring
recover x.ring copy.builder
export-swift x.builder out.ring.gz --format-version 2
import-swift out.ring.gz y.builder --min-part-hours 3 --overload 0
compare devices.csv --keys 500 --distribution zipf --replicas 2 --part-power 6 --points 10
completion
object.builder create 4 2 1
object.builder add r1z1-10.0.0.1:6200/a 1 r1z2-10.0.0.2:6200/a 1 r1z3-10.0.0.3:6200/a 1
object.builder rebalance 7 --force
object.builder
object.builder search z1
object.builder list_parts d0
object.builder dispersion --verbose
object.builder set_info d0 10.0.0.7
object.builder write_ring
object.builder set_zone d0 4
object.builder set_region d0 1
object.builder set_weight d0 2
object.builder remove d1
object.builder set_replicas 1
object.builder set_overload 0.1
object.builder set_min_part_hours 3
object.builder pretend_min_part_hours_passed
object.builder validate
object.builder version
object.builder prepare_increase_partition_power
object.builder increase_partition_power
object.builder finish_increase_partition_power
out.ring.gz write_builder 24`;

/** Every field as "path:type". A list stands for all of its items, and null for any type. */
function fieldsOf(value, path = '') {
  if (Array.isArray(value)) return [`${path}:list`, ...value.flatMap((item) => fieldsOf(item, `${path}[]`))];
  if (value === null) return [path];
  if (typeof value !== 'object') return [path, `${path}:${typeof value}`];
  return [path, ...Object.entries(value).flatMap(([key, inner]) => fieldsOf(inner, `${path}.${key}`))];
}

/** Runs every command in turn, in an empty folder. */
export function observeCommands(bin, cwd) {
  const devices = grid(4, 2, 2);
  const files = { devices, bigger: [...devices, ...host(5, 1, 2)], smaller: devices.slice(1) };
  for (const [name, listed] of Object.entries(files)) writeFileSync(join(cwd, `${name}.csv`), toCsv(listed));
  writeFileSync(join(cwd, 'bad.csv'), 'zone,host,device,weight\n1,a,sda,heavy\n');
  return COMMANDS.trim()
    .split('\n')
    .map((command) => {
      const args = [bin, ...command.split(' '), '--json'];
      const { status, stdout } = mustRun(process.execPath, args, { cwd, env: {}, expected: [0, 1, 2] });
      const json = JSON.parse(stdout);
      return { command, exitCode: status, error: json.error?.code ?? null, fields: [...new Set(fieldsOf(json))] };
    });
}
