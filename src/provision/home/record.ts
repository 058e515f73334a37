import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { stringify } from 'yaml';
import { readValues } from '../../server/config/config-lines.js';
import type { Home } from '../../server/config/home.js';
import { ensureAbsent, ensureFile, entriesOf } from '../files.js';
import { makePlan } from '../plan/make-plan.js';
import type { Plan } from '../plan/plan.js';
import { ProvisionError } from '../provision-error.js';
import { resolveTopology, standaloneTopology } from '../topology/resolve-topology.js';
import type { Topology } from '../topology/topology.js';
import { readTopologyFile } from '../topology/topology-file.js';

const HEADER =
  '# The topology that "jaguar-provision up" last applied. To change it, edit a copy and pass that to --file.\n';

/** It says what should run, and never what does. */
function recordFile(home: Home): string {
  return join(home.confDirectory, 'deployment.yaml');
}

/** A home whose server was only ever started by jdbstart has no record, but its data says what it is. */
export function readRecord(home: Home): Topology | undefined {
  if (existsSync(recordFile(home))) return standaloneTopology({ file: readTopologyFile(recordFile(home)) });
  const isInUse = !readValues(home.configFile).has('DATA_DIRECTORY') && entriesOf(join(home.root, 'data')).length > 0;
  return isInUse ? standaloneTopology({ flags: { mode: 'native', runtime: 'local' } }) : undefined;
}

export function writeRecord(home: Home, topology: Topology): void {
  ensureFile(recordFile(home), HEADER + formatTopology(topology));
}

export function removeRecord(home: Home): void {
  ensureAbsent(recordFile(home));
}

/** A topology as the YAML that `--file` reads. */
export function formatTopology({ mode, runtime, name, port, ...rest }: Topology): string {
  const isFilled = (value: unknown): boolean => typeof value !== 'object' || Object.keys(value ?? {}).length > 0;
  const fields = Object.entries(rest).filter(([, value]) => isFilled(value));
  return stringify({ mode, runtime, name, port, ...Object.fromEntries(fields.sort(([a], [b]) => (a < b ? -1 : 1))) });
}

/** The plan of what a home holds, whether `up` or install.sh laid it out. */
export function deployedPlan(home: Home): Plan {
  const recorded = readRecord(home);
  if (!existsSync(recordFile(home)) && !existsSync(home.configFile)) {
    throw new ProvisionError(
      `there is no deployment in ${home.root}`,
      'Run "jaguar-provision up --mode native" to make one, or name another home with --home or JAGUAR_HOME.',
    );
  }
  if (recorded?.runtime === 'docker') return makePlan(recorded);
  const flags = { runtime: 'local' } as const;
  try {
    // A local server is started from jaguar.conf, which the user may have edited since.
    return makePlan(resolveTopology(home, { flags, recorded }));
  } catch {
    // A bad jaguar.conf must not keep anyone from looking at the server or stopping it. `verify` reports it.
    return makePlan(recorded ?? standaloneTopology({ flags }));
  }
}
