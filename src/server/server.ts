import { createServer, type Socket } from 'node:net';
import type { EngineHost } from '../engine/engine-host.js';
import { prepareForLoads } from '../ingest/prepare-for-loads.js';
import { VERSION } from '../version.js';
import { Admission } from './admission.js';
import type { Home } from './config/home.js';
import { holdPidFile, runningServerPid } from './config/pid-file.js';
import type { Settings } from './config/schema.js';
import { type EtcdTls, readCertificate, readEtcdTls } from './config/tls-files.js';
import { defaultThreadCount, type LiveConfiguration, scanLimitsOf } from './configuration.js';
import { LicenseGuard } from './license-guard.js';
import { listen } from './listen.js';
import type { Log } from './logging/log.js';
import type { Vitals } from './monitoring/metrics.js';
import { openDatabase } from './open-database.js';
import { changedSettings, reloadConfiguration } from './reload.js';
import { ServerError } from './server-error.js';
import { SessionPool } from './threads/session-pool.js';

/** How many connections may wait while the engine recovers. */
const MAX_EARLY_CONNECTIONS = 4096;

const ENGINE_TOPICS = { error: 'fault', warn: 'warning', info: 'engine', debug: 'engineDetail' } as const;

/** The main thread of jdbserv: it owns the port, the engine and the threads that run sessions. */
export class Server {
  private readonly license: LicenseGuard;
  private readonly admission: Admission;
  private readonly listener = createServer({ pauseOnConnect: true }, (socket) => this.accept(socket));
  private readonly earlySockets: Socket[] = [];
  /** What undoes each step of starting. */
  private readonly undoSteps: (() => unknown)[] = [];
  private configuration: LiveConfiguration;
  private etcdTls: EtcdTls | undefined;
  /** Set while the server is up. */
  private running: { readonly engineHost: EngineHost; readonly pool: SessionPool } | undefined;

  /** Throws if the home has a running server, or a licence or certificate that will not do. */
  constructor(
    private readonly home: Home,
    settings: Settings,
    private readonly log: Log,
  ) {
    const pid = runningServerPid(home);
    if (pid !== undefined)
      throw new ServerError(`jdbserv is already running for ${home.root}, as process ${pid}`, 'Stop it with jdbstop.');
    this.license = new LicenseGuard(home, settings.LICENSE_ISSUER, log);
    this.admission = new Admission(settings.MAX_CONNECTIONS);
    this.configuration = { settings, certificate: readCertificate(settings), writeRefusal: this.license.writeRefusal };
    this.etcdTls = readEtcdTls(settings);
    this.undoSteps.push(() => this.license.stop());
  }

  /** Why writes are refused, if they are. */
  get readOnlyReason(): string | undefined {
    return this.configuration.writeRefusal?.message;
  }

  /** Resolves when clients can log in. If it fails, call `stop` all the same. */
  async start(): Promise<void> {
    const { home, log, undoSteps } = this;
    const { settings } = this.configuration;
    // The port comes first: of two servers started for one home, only one gets past it.
    await listen(this.listener, {
      host: settings.LISTEN_ADDRESS,
      port: settings.PORT,
      hostSetting: 'LISTEN_ADDRESS',
      portSetting: 'PORT',
    });
    this.listener.on('error', (error) => log.write('fault', `could not accept a connection: ${error.message}`));
    undoSteps.push(holdPidFile(home));
    await this.startMonitoring(settings);

    const engineHost = await openDatabase(home, settings, {
      poolThreads: settings.POOL_THREADS ?? defaultThreadCount(),
      etcdTls: () => this.etcdTls,
      report: (level, message, fields) => log.write(ENGINE_TOPICS[level], message, fields),
    });
    undoSteps.push(() => engineHost.close());
    const threadCount = settings.SESSION_THREADS ?? defaultThreadCount();
    const pool = new SessionPool(threadCount, engineHost, this.admission, this.configuration, log);
    undoSteps.push(() => pool.stop());
    await Promise.all([pool.start(), prepareForLoads(engineHost.engine.pool)]);

    this.running = { engineHost, pool };
    for (const socket of this.earlySockets.splice(0)) pool.accept(socket);
    log.write(
      'lifecycle',
      `jdbserv ${VERSION} accepts connections on port ${settings.PORT} of ${settings.LISTEN_ADDRESS}`,
      {
        pid: process.pid,
        dataDirectory: settings.DATA_DIRECTORY,
        sessionThreads: threadCount,
        tls: this.configuration.certificate !== undefined,
      },
    );
  }

  /** Takes on what has changed in the configuration, the certificates and the licence. */
  async reload(): Promise<void> {
    if (this.running === undefined) return;
    const before = this.configuration.settings;
    const { configuration, etcdTls, notApplied } = reloadConfiguration(
      this.home,
      this.configuration,
      this.license,
      this.log,
    );
    this.configuration = configuration;
    this.etcdTls = etcdTls ?? this.etcdTls;
    const { settings } = configuration;
    this.admission.maxConnections = settings.MAX_CONNECTIONS;
    this.running.engineHost.setScanLimits(scanLimitsOf(settings));
    await this.running.pool.configure(this.configuration);
    this.log.configure(settings);
    this.log.write('lifecycle', 'reload finished', { changed: changedSettings(before, settings), notApplied });
  }

  /** Ends every session, rolling back what is not committed, and releases the data. */
  async stop(): Promise<void> {
    const wasRunning = this.running !== undefined;
    this.running = undefined;
    this.listener.close();
    for (const socket of this.earlySockets.splice(0)) socket.destroy();
    for (const undo of this.undoSteps.splice(0).reverse()) await undo();
    if (wasRunning) this.log.write('lifecycle', 'jdbserv has stopped');
  }

  private accept(socket: Socket): void {
    if (this.running !== undefined) this.running.pool.accept(socket);
    else if (this.earlySockets.length < MAX_EARLY_CONNECTIONS) this.earlySockets.push(socket);
    else socket.destroy();
  }

  private async startMonitoring({ METRICS_ADDRESS: host, METRICS_PORT: port }: Settings): Promise<void> {
    if (port === undefined) return;
    // Loaded only when asked for, since it adds to the time and the memory of every start.
    const { createMonitoringServer } = await import('./monitoring/http-endpoints.js');
    const server = createMonitoringServer(() => this.vitals());
    await listen(server, { host, port, hostSetting: 'METRICS_ADDRESS', portSetting: 'METRICS_PORT' });
    server.on('error', (error) => this.log.write('fault', `could not accept a request for metrics: ${error.message}`));
    this.undoSteps.push(() => server.close().closeAllConnections());
  }

  private vitals(): Vitals | undefined {
    if (this.running === undefined) return undefined;
    const { engineHost, pool } = this.running;
    const engine = engineHost.status();
    return {
      sessions: this.admission.sessionCount,
      loggingIn: this.admission.loggingInCount,
      failedLogins: this.admission.failedLogins,
      runningThreads: pool.runningThreads,
      replacedThreads: pool.replacedThreads,
      counters: pool.counters,
      licenseExpiresAt: this.license.expiresAt,
      isReadOnly: this.readOnlyReason !== undefined,
      engine: { ...engine },
      problem: pool.runningThreads === 0 ? 'no session thread is running' : engine.problem,
    };
  }
}
