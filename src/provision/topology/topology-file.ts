import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { isNode, LineCounter, parseDocument } from 'yaml';
import { readConfigText } from '../../server/config/config-lines.js';
import { ProvisionError } from '../provision-error.js';
import { type FieldPath, invalidFile, parseTopology } from './parse-topology.js';
import type { PartialTopology, TopologyHost } from './topology.js';

/** Reads a topology in YAML, or a `host.conf`. Relative paths in it start at its directory. */
export function readTopologyFile(file: string): PartialTopology {
  if (!existsSync(file)) throw new ProvisionError(`the topology file ${file} does not exist`, 'Check the path.');
  if (/\.conf$/i.test(file)) {
    const hosts = readHostsFile(file);
    if (hosts.length === 0) throw invalidFile(file, ['it lists no host']);
    return { hosts };
  }

  const topology = parseYaml(readConfigText(file), file);
  const directory = dirname(file);
  if (topology.dataDirectory !== undefined) topology.dataDirectory = resolve(directory, topology.dataDirectory);
  for (const host of topology.hosts ?? []) {
    if (host.certificates !== undefined) host.certificates = resolve(directory, host.certificates);
  }
  return topology;
}

function parseYaml(text: string, file: string): PartialTopology {
  const lineCounter = new LineCounter();
  const document = parseDocument(text.replace(/\r\n?/g, '\n'), { lineCounter, prettyErrors: false });
  const [error] = document.errors;
  if (error !== undefined)
    throw invalidFile(file, [`line ${lineCounter.linePos(error.pos[0]).line}: ${error.message}`]);

  const lineOf = (path: FieldPath): number | undefined => {
    const node = document.getIn(path, true);
    if (isNode(node) && node.range) return lineCounter.linePos(node.range[0]).line;
    return path.length > 1 ? lineOf(path.slice(0, -1)) : undefined;
  };
  let value: unknown;
  try {
    value = document.toJS();
  } catch (aliasError) {
    throw invalidFile(file, [(aliasError as Error).message]);
  }
  return parseTopology(value, file, lineOf);
}

/** The hosts of a `host.conf`: one a line, as an address and perhaps its Docker endpoint. A missing file has none. */
export function readHostsFile(file: string): TopologyHost[] {
  const entries = readConfigText(file)
    .split(/\r\n|\r|\n/)
    .map((text, index) => ({ line: index + 1, words: text.replace(/#.*/, '').trim().split(/\s+/) }))
    .filter(({ words }) => words[0] !== '');
  const crowded = entries.find(({ words }) => words.length > 2);
  if (crowded !== undefined) {
    throw invalidFile(file, [`line ${crowded.line}: expected one host, and at most its Docker endpoint after it`]);
  }
  const hosts = entries.map(({ words: [address, docker] }) => (docker ? { address, docker } : { address }));
  return parseTopology({ hosts }, file, ([, index]) => entries[Number(index)]?.line).hosts ?? [];
}
