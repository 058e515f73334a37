// Runs before every start of a server container, and makes its conf/ from its environment and secrets.
import { existsSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { installOwnLicense } from '../../license/install-license.js';
import { withSettings } from '../../server/config/config-file.js';
import { resolveHome } from '../../server/config/home.js';
import { SETTING_NAMES } from '../../server/config/schema.js';
import { ensureFile } from '../files.js';
import { CONF_FILE_NAMES } from '../secrets/bundle.js';
import { secretsDirectory } from './paths.js';

const home = resolveHome();
const given = Object.fromEntries(
  SETTING_NAMES.filter((name) => process.env[name]).map((name) => [name, process.env[name]]),
);
const header = '# Made from the environment of the container at each start.\n';
ensureFile(home.configFile, withSettings(header, { LISTEN_ADDRESS: '0.0.0.0', ...given }));

if (existsSync(secretsDirectory('server'))) {
  // Links, so that a renewed licence needs only a SIGHUP.
  for (const name of CONF_FILE_NAMES) {
    rmSync(join(home.confDirectory, name), { force: true });
    symlinkSync(join(secretsDirectory('server'), name), join(home.confDirectory, name));
  }
} else if (!existsSync(home.licenseFile)) {
  // A container started by `docker run` has nobody else to license it.
  installOwnLicense(home.confDirectory);
}
