// The one-shot `setup` service, which fills the volumes that hold a host's private files. `up` sends
// them on standard input. Under a plain `docker compose up` it makes whichever are missing.
import { chownSync, existsSync, mkdtempSync, readdirSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { installOwnLicense } from '../../license/install-license.js';
import { ensureAdminPassword, writeAdminPassword } from '../../server/config/admin-password.js';
import { resolveHome } from '../../server/config/home.js';
import { ensureFile } from '../files.js';
import { CONTAINER_UID, ROLES } from '../plan/plan.js';
import { gatherBundle, type SecretBundle, tlsDirectory } from '../secrets/bundle.js';
import { givenClusterSecret, sharedAdminPassword } from '../secrets/cluster-secret.js';
import { ETCD_DATA_DIRECTORY, secretsDirectory } from './paths.js';

async function makeBundle(): Promise<SecretBundle> {
  const home = resolveHome(mkdtempSync(join(tmpdir(), 'setup-')));
  const secret = givenClusterSecret(home);
  if (secret !== undefined && !process.env.JAGUAR_ADMIN_PASSWORD) writeAdminPassword(home, sharedAdminPassword(secret));
  ensureAdminPassword(home);
  installOwnLicense(home.confDirectory);
  return gatherBundle(home, JSON.parse(process.env.JAGUAR_CERTIFICATES ?? '[]'), tlsDirectory(home));
}

const isSent = process.argv.includes('--stdin');
const bundle = isSent ? ((await json(process.stdin)) as SecretBundle) : await makeBundle();
for (const role of ROLES) {
  for (const [name, content] of Object.entries(bundle[role])) {
    const path = join(secretsDirectory(role), name);
    if ((isSent || !existsSync(path)) && ensureFile(path, content, 0o600)) console.log(`wrote ${role}/${name}`);
    // GlusterFS runs as root, and the server has no business with its key.
    if (role !== 'gluster') chownSync(path, CONTAINER_UID, CONTAINER_UID);
  }
}
// A new volume belongs to root, and an etcd image that the user names knows nothing of our user.
for (const member of existsSync(ETCD_DATA_DIRECTORY) ? readdirSync(ETCD_DATA_DIRECTORY) : []) {
  chownSync(join(ETCD_DATA_DIRECTORY, member), CONTAINER_UID, CONTAINER_UID);
}
