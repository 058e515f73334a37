import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { licenseFiles } from '../../license/license-files.js';
import { readSettings } from '../../server/config/config-file.js';
import type { Home } from '../../server/config/home.js';
import { runningServerPid } from '../../server/config/pid-file.js';
import { RESTART_SETTINGS } from '../../server/config/schema.js';
import { readCertificate, readEtcdTls } from '../../server/config/tls-files.js';
import { ensureFile, readIfPresent } from '../files.js';
import { programDigest } from '../program/copy-program.js';
import { commandPath } from '../program/package-root.js';
import { asProvisionError, ProvisionError } from '../provision-error.js';
import { runProgram } from '../run-program.js';

/** What a server has read, as two digests: of what it takes on only at a start, and of what a SIGHUP renews. */
export interface ServerInputs {
  readonly start: string;
  readonly reload: string;
}

function digestOf(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('hex');
}

/** What a server would read if it were started now. Throws if it could not start on that. */
export function currentInputs(home: Home): ServerInputs {
  const settings = readSettings(home);
  const license = readIfPresent(licenseFiles(home.confDirectory).license);
  return {
    start: digestOf([programDigest(), RESTART_SETTINGS.map((name) => settings[name])]),
    reload: digestOf([settings, license, readCertificate(settings), readEtcdTls(settings)]),
  };
}

function inputsFile(home: Home): string {
  return join(home.logDirectory, 'jdbserv.inputs');
}

export function rememberInputs(home: Home, inputs: ServerInputs): void {
  ensureFile(inputsFile(home), `${runningServerPid(home)} ${inputs.start} ${inputs.reload}\n`);
}

/** What the running server has read, if it was `up` that started or last reloaded it. */
export function rememberedInputs(home: Home): ServerInputs | undefined {
  const [pid, start, reload] = readIfPresent(inputsFile(home))?.trim().split(' ') ?? [];
  return pid === String(runningServerPid(home)) ? { start, reload } : undefined;
}

/** Runs jdbstart or jdbstop, each of which returns when its work is done, and says why when it fails. */
export async function controlServer(home: Home, command: 'jdbstart' | 'jdbstop'): Promise<void> {
  try {
    // The server reads its password from conf/, and its environment can be seen for as long as it runs.
    const env = { JAGUAR_ADMIN_PASSWORD: undefined, JAGUAR_CLUSTER_SECRET: undefined };
    await runProgram(process.execPath, [commandPath(command), '--home', home.root], { env, timeout: 0 });
  } catch (error) {
    const message = `the server did not ${command === 'jdbstart' ? 'start' : 'stop'}`;
    throw new ProvisionError(message, `Its log is ${home.logFile}.`, asProvisionError(error).detail);
  }
}
