import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import type { Home } from '../../server/config/home.js';
import { ProvisionError } from '../provision-error.js';

/**
 * Runs `work` while no other jaguar-provision changes this home. The lock is a listening socket,
 * which stops answering when its holder dies, so neither a kill nor a reboot leaves it held.
 */
export async function exclusively(home: Home, work: () => Promise<void>): Promise<void> {
  // Not under the home: it may not exist yet, and the path of a socket is limited to about 100 bytes.
  const name = createHash('sha256').update(`${process.getuid?.()} ${home.root}`).digest('hex').slice(0, 16);
  const path = join('/tmp', `jaguar-provision-${name}.sock`);
  const lock = createServer((socket) => socket.destroy());
  const listen = (): Promise<unknown> => once(lock.listen(path), 'listening');
  try {
    await listen();
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EADDRINUSE') throw error;
    const probe = connect(path);
    const isHeld = await once(probe, 'connect').then(Boolean, () => false);
    probe.destroy();
    if (isHeld) throw new ProvisionError(`another jaguar-provision is changing ${home.root}`, 'Wait until it ends.');
    rmSync(path, { force: true });
    await listen();
  }
  try {
    await work();
  } finally {
    lock.close();
  }
}
