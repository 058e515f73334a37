import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { ServerError } from '../server-error.js';

/** The places under `JAGUAR_HOME`. All are absolute. */
export interface Home {
  readonly root: string;
  readonly binDirectory: string;
  readonly confDirectory: string;
  readonly logDirectory: string;
  readonly configFile: string;
  readonly hostsFile: string;
  readonly licenseFile: string;
  readonly adminPasswordFile: string;
  readonly logFile: string;
  readonly pidFile: string;
}

/** The user's own directory. A service or a container often runs as a user who has none. */
export function userDirectory(): string | undefined {
  try {
    return homedir() || undefined;
  } catch {
    return undefined;
  }
}

/** A shell leaves the `~` in `--home=~/db`, and so does a unit file in a variable. */
function withoutTilde(path: string): string {
  if (!/^~(\/|$)/.test(path)) return path;
  const directory = userDirectory();
  if (directory !== undefined) return directory + path.slice(1);
  throw new ServerError(`HOME is not set, so there is no ${path}`, 'Give a full path with --home or JAGUAR_HOME.');
}

/** The home at `directory`, else at `JAGUAR_HOME`, else at `$HOME/jaguar`. */
export function resolveHome(directory?: string): Home {
  const root = resolve(withoutTilde(directory || process.env.JAGUAR_HOME || '~/jaguar'));
  const confDirectory = join(root, 'conf');
  const logDirectory = join(root, 'log');
  return {
    root,
    binDirectory: join(root, 'bin'),
    confDirectory,
    logDirectory,
    configFile: join(confDirectory, 'jaguar.conf'),
    hostsFile: join(confDirectory, 'host.conf'),
    licenseFile: join(confDirectory, 'license.txt'),
    adminPasswordFile: join(confDirectory, 'admin.password'),
    logFile: join(logDirectory, 'jdbserv.log'),
    pidFile: join(logDirectory, 'jdbserv.pid'),
  };
}
