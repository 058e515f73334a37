import { mkdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { assignedSettings, withSettings } from '../../server/config/config-file.js';
import { readConfigText } from '../../server/config/config-lines.js';
import type { Home } from '../../server/config/home.js';
import type { SettingName } from '../../server/config/schema.js';
import { ensureFile } from '../files.js';
import { commandPath, PACKAGE_ROOT, readManifest, templatePath } from '../program/package-root.js';
import { ProvisionError } from '../provision-error.js';
import type { SettingTexts } from '../topology/topology.js';

export const CLIENT_COMMANDS = ['jag', 'genrand', 'jbench'];

/** Other names in bin/, each for a command and its first arguments. */
const ALIASES: Readonly<Record<string, readonly string[]>> = {
  jobstart: ['jdbstart'],
  'SetupGlusterOnFirstHost.sh': ['jaguar-provision', 'setup-host', 'first'],
  'SetupGlusterOnOtherHosts.sh': ['jaguar-provision', 'setup-host', 'other'],
};

export function shellWord(text: string): string {
  return /^[\w@%+=:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}

/** Makes the directories, programs and first configuration of a server's home. Returns how many files it wrote. */
export function layOutHome(home: Home, programRoot = PACKAGE_ROOT): number {
  if (statSync(home.root, { throwIfNoEntry: false })?.isDirectory() === false) {
    throw new ProvisionError(`${home.root} is not a directory`, 'Choose another home with --home or JAGUAR_HOME.');
  }
  for (const directory of [home.confDirectory, home.logDirectory]) mkdirSync(directory, { recursive: true });
  mkdirSync(join(home.root, 'data'), { recursive: true, mode: 0o700 });
  const templates = [
    { file: home.configFile, name: 'jaguar.conf' },
    { file: home.hostsFile, name: 'host.conf' },
  ].filter(({ file }) => statSync(file, { throwIfNoEntry: false }) === undefined);
  for (const { file, name } of templates) ensureFile(file, readFileSync(templatePath(name), 'utf8'));

  const commands = Object.keys(readManifest(PACKAGE_ROOT).bin ?? {});
  return templates.length + writeLaunchers(home, programRoot, [...commands, ...Object.keys(ALIASES)]);
}

/** Puts a script in bin/ for each of `names`, which runs the package at `programRoot` on this home. */
export function writeLaunchers(home: Home, programRoot: string, names: readonly string[]): number {
  return names.filter((name) => {
    const [command, ...args] = ALIASES[name] ?? [name];
    const script = [
      '#!/bin/sh',
      '# Written by jaguar-provision.',
      `[ -n "$JAGUAR_HOME" ] || export JAGUAR_HOME=${shellWord(home.root)}`,
      `node=${shellWord(process.execPath)}`,
      '[ -x "$node" ] || node=node',
      `exec "$node" ${[commandPath(command, programRoot), ...args].map(shellWord).join(' ')} "$@"`,
    ];
    return ensureFile(join(home.binDirectory, name), `${script.join('\n')}\n`, 0o755);
  }).length;
}

/** Edits jaguar.conf in place, keeping its comments, and says whether it changed. */
export function writeSettings(home: Home, settings: SettingTexts): boolean {
  const text = readConfigText(home.configFile);
  const assigned = assignedSettings(text, home.configFile);
  const differing = Object.entries(settings).filter(([name, value]) => assigned[name as SettingName] !== value);
  return differing.length > 0 && ensureFile(home.configFile, withSettings(text, Object.fromEntries(differing)));
}
