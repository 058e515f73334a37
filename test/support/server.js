// Runs a real jdbserv in a temporary home. The benchmarks use it too, so it must not import ava.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { execa } from 'execa';
import pg from 'pg';
import { installOwnLicense } from '#dist/license/install-license.js';
import { ensureAdminPassword } from '#dist/server/config/admin-password.js';
import { withSettings } from '#dist/server/config/config-file.js';
import { readConfigText } from '#dist/server/config/config-lines.js';
import { resolveHome } from '#dist/server/config/home.js';
import { freePort } from './postgres.js';
import { scratchDirectory } from './scratch.js';

/** Ends a server whose test was killed before it could clean up. */
const END_WITH_PARENT = 'data:text/javascript,process.on("disconnect", () => process.exit(1))';

/** Node 20 parses the file that this names at every start, which can take a tenth of a second. Nothing here needs it. */
export const QUICK_START_ENV = { NODE_EXTRA_CA_CERTS: '' };

const children = new Set();
// Registered ahead of the removal of the homes.
process.prependListener('exit', () => {
  for (const child of children) child.kill('SIGKILL');
});

/** The path of one of our commands, such as `jadmin`. */
export function commandPath(name) {
  return fileURLToPath(new URL(`../../dist/cli/${name}.js`, import.meta.url));
}

/** Resolves with the first truthy result of `condition`. */
export async function until(condition, timeoutMs = 60_000) {
  const deadline = Date.now() + timeoutMs;
  for (;;) {
    const result = await condition();
    if (result) return result;
    if (Date.now() > deadline) throw new Error(`still false after ${timeoutMs} ms: ${condition}`);
    await sleep(10);
  }
}

/** An installation with a licence, an admin password and a free port, and the server that may be running in it. */
export class TestServer {
  #child;
  #exited;

  constructor(port) {
    /** The paths under JAGUAR_HOME: `root`, `configFile`, `logFile` and so on. */
    this.home = resolveHome(scratchDirectory());
    this.port = port;
    mkdirSync(this.home.confDirectory);
    installOwnLicense(this.home.confDirectory);
    this.password = ensureAdminPassword(this.home);
  }

  get pid() {
    return this.#child?.pid;
  }

  /** The admin's way in. It suits `new pg.Client`. */
  get connection() {
    return { host: '127.0.0.1', port: this.port, user: 'admin', password: this.password, database: 'test' };
  }

  /** With these, our commands, psql and pgbench all reach the server as its admin. */
  get env() {
    const { host, port, user, password, database } = this.connection;
    return {
      ...QUICK_START_ENV,
      JAGUAR_HOME: this.home.root,
      PGHOST: host,
      PGPORT: String(port),
      PGUSER: user,
      PGPASSWORD: password,
      PGDATABASE: database,
    };
  }

  /** Changes keys of jaguar.conf. */
  configure(settings) {
    writeFileSync(this.home.configFile, withSettings(readConfigText(this.home.configFile), settings));
  }

  /** Resolves when the server accepts connections. `nodeOptions` go to Node, as `--cpu-prof` would. */
  async start({ nodeOptions = [], env = {} } = {}) {
    const child = spawn(process.execPath, ['--import', END_WITH_PARENT, ...nodeOptions, commandPath('jdbserv')], {
      env: { ...process.env, ...QUICK_START_ENV, JAGUAR_HOME: this.home.root, ...env },
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
    });
    let errors = '';
    child.stderr.on('data', (text) => {
      errors += text;
    });
    children.add(child);
    this.#child = child;
    this.#exited = once(child, 'close').then(([code, signal]) => {
      children.delete(child);
      return { code, signal, errors };
    });
    const [report] = await Promise.race([once(child, 'message'), this.#exited.then(() => [])]);
    if (report?.kind !== 'started') throw new Error(`jdbserv did not start: ${(await this.#exited).errors}`);
    return this;
  }

  /** Stops the server in order, and fails if it had crashed. */
  async stop() {
    if (this.#child === undefined) return;
    const { code, signal, errors } = await this.#end('SIGTERM');
    if (code !== 0) throw new Error(`jdbserv ended with ${signal ?? code}: ${errors}`);
  }

  /** `kill -9`. */
  async kill() {
    if (this.#child !== undefined) await this.#end('SIGKILL');
  }

  async restart() {
    await this.stop();
    return this.start();
  }

  /** Changes settings, sends SIGHUP and returns the entry that ends the reload, which RAY_LOG_LEVEL 0 and 1 do not show. */
  reload(settings = {}) {
    return this.reloadAfter(() => this.configure(settings));
  }

  async reloadAfter(change) {
    const reloads = () => this.log().filter(({ msg }) => msg === 'reload finished');
    const before = reloads().length;
    change();
    this.#child.kill('SIGHUP');
    return until(() => reloads()[before]);
  }

  /** The entries of the current log file. */
  log() {
    const text = existsSync(this.home.logFile) ? readFileSync(this.home.logFile, 'utf8') : '';
    return text
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line));
  }

  /** A connected node-postgres client. Losing the connection fails its queries, and nothing else. */
  async connect(overrides = {}) {
    const client = new pg.Client({ ...this.connection, ...overrides });
    client.on('error', () => {});
    await client.connect();
    return client;
  }

  /** Runs SQL as the admin on a connection of its own, and returns the rows of the last statement. */
  async query(sql, parameters) {
    const client = await this.connect();
    try {
      return [await client.query(sql, parameters)].flat().at(-1).rows;
    } finally {
      await client.end();
    }
  }

  /** Runs one of our commands in this home. A failure is a result too, with `exitCode` and `stderr`. */
  run(name, args = [], options = {}) {
    return execa(process.execPath, [commandPath(name), ...args], {
      reject: false,
      input: '',
      ...options,
      env: { ...this.env, ...options.env },
    });
  }

  #end(signal) {
    this.#child.kill(signal);
    this.#child = undefined;
    return this.#exited;
  }
}

/** An installation whose server has not been started. `settings` are keys of jaguar.conf. */
export async function installServer(settings = {}) {
  const server = new TestServer(settings.PORT ?? (await freePort()));
  server.configure({ PORT: server.port, ...settings });
  return server;
}

/** A running server. Call `stop` when done; it is killed when this process exits. */
export async function startServer(settings = {}) {
  return (await installServer(settings)).start();
}
