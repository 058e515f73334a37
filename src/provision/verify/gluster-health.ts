import { examining, type Finding, fail, pass, RUN_UP, warn } from '../finding.js';

/** Runs the `gluster` command on one node of the pool, and returns what it prints. */
export type GlusterCommand = (args: readonly string[]) => Promise<string>;

/** What the volume should be. */
export interface ExpectedVolume {
  readonly name: string;
  readonly peerCount: number;
  /** As `address:/path`. */
  readonly bricks: readonly string[];
  readonly options: Readonly<Record<string, string>>;
}

/** The text inside each element of that name. GlusterFS's XML nests no element within one of the same name. */
function elements(xml: string, name: string): string[] {
  return [...xml.matchAll(new RegExp(`<${name}(?: [^>]*)?>(.*?)</${name}>`, 'gs'))].map((match) => match[1]);
}

function field(xml: string, name: string): string {
  return elements(xml, name)[0] ?? '';
}

export async function checkGluster(gluster: GlusterCommand, volume: ExpectedVolume, mend = RUN_UP): Promise<Finding[]> {
  const ask = async (...args: string[]): Promise<string> => {
    const xml = await gluster(['--mode=script', '--timeout=20', '--xml', ...args]);
    if (field(xml, 'opRet') !== '0') throw new Error(field(xml, 'opErrstr') || `gluster ${args.join(' ')} failed`);
    return xml;
  };
  const info = (): Promise<string> => ask('volume', 'info', volume.name);
  const status = (): Promise<string> => ask('volume', 'status', volume.name);
  const heals = (): Promise<string> => ask('volume', 'heal', volume.name, 'info', 'summary');
  return [
    ...(await examining('gluster peers', mend, async () => checkPeers(await ask('peer', 'status'), volume, mend))),
    ...(await examining('gluster options', mend, async () => checkOptions(await info(), volume, mend))),
    ...(await examining('gluster bricks', mend, async () => checkBricks(await status(), volume, mend))),
    ...(await examining('gluster heals', mend, async () => checkHeals(await heals(), volume))),
  ];
}

function checkPeers(xml: string, { peerCount }: ExpectedVolume, mend: string): Finding {
  const peers = elements(xml, 'peer');
  const lost = peers.filter(
    (peer) => field(peer, 'connected') !== '1' || field(peer, 'stateStr') !== 'Peer in Cluster',
  );
  if (lost.length > 0) {
    const stateOf = (peer: string): string =>
      field(peer, 'connected') === '1' ? field(peer, 'stateStr') : 'disconnected';
    return fail('gluster peers', lost.map((peer) => `${field(peer, 'hostname')}: ${stateOf(peer)}`).join('; '), mend);
  }
  return peers.length + 1 < peerCount
    ? fail('gluster peers', `the pool has ${peers.length + 1} of its ${peerCount} peers`, mend)
    : pass('gluster peers', `all ${peers.length + 1} peers are connected`);
}

function checkOptions(xml: string, { options }: ExpectedVolume, mend: string): Finding {
  const actual = new Map(elements(xml, 'option').map((option) => [field(option, 'name'), field(option, 'value')]));
  const wrong = Object.entries(options).filter(([name, value]) => actual.get(name) !== value);
  return wrong.length === 0
    ? pass('gluster options', 'the volume is tuned as planned')
    : fail('gluster options', wrong.map(([name, value]) => `${name} should be ${value}`).join('; '), mend);
}

function checkBricks(xml: string, { bricks }: ExpectedVolume, mend: string): Finding {
  const online = elements(xml, 'node')
    .filter((node) => field(node, 'status') === '1')
    .map((node) => `${field(node, 'hostname')}:${field(node, 'path')}`);
  const offline = bricks.filter((brick) => !online.includes(brick));
  return offline.length === 0
    ? pass('gluster bricks', `all ${bricks.length} bricks are online`)
    : fail('gluster bricks', `${offline.length} of ${bricks.length} bricks are offline: ${offline.join(', ')}`, mend);
}

function checkHeals(xml: string, { name }: ExpectedVolume): Finding {
  // A brick that is offline reports "-".
  const total = (element: string): number =>
    elements(xml, element).reduce((sum, count) => sum + (Number(count) || 0), 0);
  const split = total('numberOfEntriesInSplitBrain');
  if (split > 0) {
    const mend = `List them with "gluster volume heal ${name} info split-brain" and choose a source for each, or restore a backup.`;
    return fail('gluster heals', `${split} entries are in split brain`, mend);
  }
  const pending = total('totalNumberOfEntries');
  return pending === 0
    ? pass('gluster heals', 'nothing is waiting to be healed')
    : warn(
        'gluster heals',
        `${pending} entries are waiting to be healed`,
        'They heal by themselves once every brick is online. Until then, stop no other storage node.',
      );
}
