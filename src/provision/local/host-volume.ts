import type { Home } from '../../server/config/home.js';
import { BARE_BRICK_DIRECTORY, bareHostsPlan } from '../bare/bare-plan.js';
import { type Finding, fail, pass, warn } from '../finding.js';
import { mountOf } from '../host/mounts.js';
import { type LocalPlan, MOUNT_POINT } from '../plan/plan.js';
import { runProgram } from '../run-program.js';
import { checkGluster } from '../verify/gluster-health.js';

const RUN_SCRIPTS = 'Run SetupGlusterOnFirstHost.sh on the first host, and SetupGlusterOnOtherHosts.sh on the others.';

/** Examines the GlusterFS volume that the host scripts made. Any other shared filesystem is its owner's to examine. */
export async function checkHostVolume(home: Home, { dataDirectory }: LocalPlan): Promise<Finding[]> {
  if (dataDirectory !== `${MOUNT_POINT}/data`) return [];
  const mount =
    mountOf(MOUNT_POINT)?.type === 'fuse.glusterfs'
      ? pass('mount', `the GlusterFS volume is mounted at ${MOUNT_POINT}`)
      : fail('mount', `${MOUNT_POINT} is an ordinary directory, not the GlusterFS volume`, RUN_SCRIPTS);
  if (process.getuid?.() !== 0) {
    return [
      mount,
      warn('gluster', 'only root may examine peers, bricks and heals', 'Run verify as root on a storage host.'),
    ];
  }
  const { volume } = bareHostsPlan(home);
  const expected = {
    name: volume.name,
    peerCount: volume.nodes.length,
    bricks: volume.bricks.map(({ node, directory }) => `${node.address}:${BARE_BRICK_DIRECTORY}/${directory}`),
    options: volume.options,
  };
  return [mount, ...(await checkGluster((args) => runProgram('gluster', args), expected, RUN_SCRIPTS))];
}
