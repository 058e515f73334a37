import { existsSync } from 'node:fs';
import { readSettings } from './config/config-file.js';
import type { Home } from './config/home.js';
import { RESTART_SETTINGS, SETTING_NAMES, type Settings } from './config/schema.js';
import { type EtcdTls, readCertificate, readEtcdTls } from './config/tls-files.js';
import { type LiveConfiguration, settingText } from './configuration.js';
import type { LicenseGuard } from './license-guard.js';
import type { Log } from './logging/log.js';
import { ServerError } from './server-error.js';

interface Reload {
  readonly configuration: LiveConfiguration;
  /** Undefined if there is nothing to put in place of the old. */
  readonly etcdTls: EtcdTls | undefined;
  /** `configuration`, `licence`, or the settings that need a restart. */
  readonly notApplied: readonly string[];
}

/** Reads the settings, the certificates and the licence again. Whatever is bad is reported, and stays as it was. */
export function reloadConfiguration(home: Home, current: LiveConfiguration, license: LicenseGuard, log: Log): Reload {
  let { settings, certificate } = current;
  let etcdTls: EtcdTls | undefined;
  const notApplied: string[] = [];
  try {
    const written = readWrittenSettings(home, settings);
    // All are read before any is used: the settings may demand TLS that the certificate cannot give.
    [certificate, etcdTls] = [
      readCertificate(written),
      readEtcdTls({ ...written, CLUSTER_MODE: settings.CLUSTER_MODE }),
    ];
    settings = withoutRestartChanges(written, settings, log);
    notApplied.push(...Object.keys(changedSettings(settings, written)));
  } catch (error) {
    notApplied.push('configuration');
    log.write('fault', `the configuration was not reloaded, and the old settings stay: ${(error as Error).message}`);
  }
  if (!license.reload(settings.LICENSE_ISSUER)) notApplied.push('licence');
  return { configuration: { settings, certificate, writeRefusal: license.writeRefusal }, etcdTls, notApplied };
}

/** A file that has gone is no wish for the defaults, which would end TLS among other things. */
function readWrittenSettings(home: Home, running: Settings): Settings {
  const written = readSettings(home);
  if (existsSync(home.configFile) || Object.keys(changedSettings(running, written)).length === 0) return written;
  throw new ServerError(`${home.configFile} is missing`);
}

/** The new value of each setting that differs. */
export function changedSettings(before: Settings, after: Settings): Record<string, string> {
  const changed = SETTING_NAMES.filter((name) => settingText(before[name]) !== settingText(after[name]));
  return Object.fromEntries(changed.map((name) => [name, settingText(after[name])]));
}

function withoutRestartChanges(written: Settings, running: Settings, log: Log): Settings {
  const changes = changedSettings(running, written);
  for (const name of RESTART_SETTINGS.filter((candidate) => candidate in changes)) {
    log.write(
      'fault',
      `${name}=${changes[name]} needs a restart; until then it stays ${settingText(running[name]) || 'unset'}`,
    );
  }
  return { ...written, ...Object.fromEntries(RESTART_SETTINGS.map((name) => [name, running[name]])) };
}
