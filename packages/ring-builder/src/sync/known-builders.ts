import { dirname, join } from 'node:path';
import type { Builder } from '../builder/builder.js';
import { isDown } from '../builder/builder.js';
import type { Warning } from '../errors.js';
import { BuilderError, decoding } from '../errors.js';
import { exists } from '../store/files.js';
import { inspectServed } from '../store/inspect.js';
import type { WantedRing } from './cluster-file.js';
import { readClusterFile } from './cluster-file.js';
import { editToMatch } from './edit.js';

/** The builders of a cluster file, each with what the file already says of its disks. It locks and writes nothing. */
export async function readKnownBuilders(
  path: string,
  { dir = dirname(path) }: { dir?: string } = {},
): Promise<{ builders: Record<string, Builder>; warnings: Warning[] }> {
  const cluster = await readClusterFile(path);
  const builders: Record<string, Builder> = {};
  const warnings: Warning[] = [];
  for (const wanted of cluster.rings) {
    const builderPath = join(dir, `${wanted.name}.builder`);
    if (!exists(builderPath)) {
      throw new BuilderError(
        'WRONG_STATE',
        `${builderPath} does not exist. Say where the builders are with --dir, or run \`sync\` first.`,
      );
    }
    const opened = await inspectServed(builderPath);
    builders[wanted.name] = decoding(builderPath, () => withNewsFrom(wanted, opened.builder));
    warnings.push(...opened.warnings);
  }
  return { builders, warnings };
}

/** Bad news counts at once, even if `sync` would hold it. Good news counts once the builder has it too. */
function withNewsFrom(wanted: WantedRing, builder: Builder): Builder {
  const edited = editToMatch(builder, { ...wanted, options: { ...wanted.options, partPower: builder.partPower } });
  const absent = new Map(
    builder.devices
      .filter((device) => device.state === 'removed' || isDown(device))
      .map((device) => [device.id, device]),
  );
  const { erasureCode, duplication } = builder.erasureCode === null ? edited : builder;
  return {
    ...builder,
    devices: edited.devices.map((device) => absent.get(device.id) ?? device),
    erasureCode,
    duplication,
    swiftFormat: builder.swiftFormat ?? edited.swiftFormat,
  };
}
