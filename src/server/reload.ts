import { readSettings } from './config/config-file.js';
import type { Home } from './config/home.js';
import { RESTART_SETTINGS, SETTING_NAMES, type Settings } from './config/schema.js';
import { type LiveConfiguration, readCertificate, settingText } from './configuration.js';
import type { LicenseGuard } from './license-guard.js';
import type { Log } from './logging/log.js';

interface Reload {
  readonly configuration: LiveConfiguration;
  /** `configuration`, `licence`, or the settings that need a restart. */
  readonly notApplied: readonly string[];
}

/** Reads the settings, the certificate and the licence again. Whatever is bad is reported, and stays as it was. */
export function reloadConfiguration(home: Home, current: LiveConfiguration, license: LicenseGuard, log: Log): Reload {
  let { settings, certificate } = current;
  const notApplied: string[] = [];
  try {
    const written = readSettings(home);
    // Both are read before either is used: the settings may demand TLS that the certificate cannot give.
    certificate = readCertificate(written);
    settings = withoutRestartChanges(written, settings, log);
    notApplied.push(...Object.keys(changedSettings(settings, written)));
  } catch (error) {
    notApplied.push('configuration');
    log.write('fault', `the configuration was not reloaded, and the old settings stay: ${(error as Error).message}`);
  }
  if (!license.reload(settings.LICENSE_ISSUER)) notApplied.push('licence');
  return { configuration: { settings, certificate, writeRefusal: license.writeRefusal }, notApplied };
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
