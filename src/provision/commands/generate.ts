import { join, relative, resolve, sep } from 'node:path';
import { ensureFile, readIfPresent } from '../files.js';
import { formatTopology } from '../home/record.js';
import { makePlan } from '../plan/make-plan.js';
import { PACKAGE_ROOT } from '../program/package-root.js';
import { ProvisionError } from '../provision-error.js';
import { GENERATED_MARK, hostDirectory, renderHost } from '../render/render-files.js';
import type { Print } from '../steps.js';
import { standaloneTopology } from '../topology/resolve-topology.js';
import type { Topology } from '../topology/topology.js';
import { type TopologyFlags, topologySources } from './topology-flags.js';

export interface GenerateFlags extends TopologyFlags {
  readonly out: string;
}

/** Every file that plain Compose needs for a topology, by its path under `out`. */
export function generatedFiles(topology: Topology, out: string): Map<string, string> {
  const plan = makePlan(topology);
  if (plan.kind === 'local') {
    throw new ProvisionError('the local runtime has no Compose files', 'Use "runtime: docker", or run "up" instead.');
  }
  const files = new Map<string, string>();
  for (const host of plan.hosts) {
    const directory = join(out, hostDirectory(plan, host));
    // Files inside the package must work wherever it is cloned, and others wherever they are moved.
    const packageRoot = directory.startsWith(PACKAGE_ROOT + sep) ? relative(directory, PACKAGE_ROOT) : PACKAGE_ROOT;
    for (const [name, content] of renderHost(plan, host, { kind: 'compose', packageRoot })) {
      files.set(join(directory, name), content);
    }
  }
  return files.set(
    join(out, 'topology.yaml'),
    `${GENERATED_MARK}. The topology of these files.\n${formatTopology(topology)}`,
  );
}

export function generate(flags: GenerateFlags, print: Print): void {
  const sources = topologySources(flags);
  const out = resolve(flags.out);
  const files = generatedFiles(standaloneTopology(sources), out);
  // The topology may be written beside the file that it came from.
  if (flags.file !== undefined) files.delete(resolve(flags.file));
  const foreign = [...files.keys()].find((path) => readIfPresent(path)?.startsWith(GENERATED_MARK) === false);
  if (foreign !== undefined) {
    throw new ProvisionError(`${foreign} exists, and "generate" did not write it`, 'Move it, or choose another --out.');
  }
  for (const [path, content] of files) {
    ensureFile(path, content);
    print(`wrote ${path}`);
  }
}
