import { resolve } from 'node:path';
import { trustedIssuer } from '../../license/check-license.js';
import { parseTopology } from '../topology/parse-topology.js';
import type { TopologySources } from '../topology/resolve-topology.js';
import { readTopologyFile } from '../topology/topology-file.js';

/** The flags that describe a topology, as the command line gives them. */
export interface TopologyFlags {
  readonly file?: string;
  readonly mode?: string;
  readonly runtime?: string;
  readonly name?: string;
  readonly port?: number;
  readonly listen?: string;
  readonly nodes?: number;
  readonly bricks?: number;
  readonly arbiter?: boolean;
  readonly dataDir?: string;
  readonly etcd?: string;
  readonly image?: string;
  readonly baseImage?: string;
  readonly etcdImage?: string;
  readonly issuer?: string;
}

export function topologySources(given: TopologyFlags): TopologySources {
  const { mode, runtime, name, port, listen, nodes, bricks, arbiter, issuer } = given;
  const flags = {
    mode,
    runtime,
    name,
    port,
    listen,
    nodes,
    storage: { bricks, arbiter },
    dataDirectory: given.dataDir && resolve(given.dataDir),
    etcd: given.etcd?.split(',').map((url) => url.trim()),
    images: { server: given.image, base: given.baseImage, etcd: given.etcdImage },
    settings: issuer === undefined ? {} : { LICENSE_ISSUER: trustedIssuer(process.cwd(), issuer) },
  };
  return {
    flags: parseTopology(flags, 'the command line'),
    file: given.file === undefined ? undefined : readTopologyFile(resolve(given.file)),
  };
}
