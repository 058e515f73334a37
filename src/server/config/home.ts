import { homedir } from 'node:os';
import { join, resolve } from 'node:path';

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

/** The home at `directory`, else at `JAGUAR_HOME`, else at `$HOME/jaguar`. */
export function resolveHome(directory?: string): Home {
  const root = resolve(directory || process.env.JAGUAR_HOME || join(homedir(), 'jaguar'));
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
