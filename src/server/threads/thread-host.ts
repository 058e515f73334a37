import { createHash } from 'node:crypto';
import type { Engine } from '../../engine/engine.js';
import { openSession } from '../../sql/session/open-session.js';
import type { Session } from '../../sql/session/session.js';
import type { SessionClient } from '../../sql/session/session-client.js';
import type { HostSettings, Login, ProcessInfo, SessionHost } from '../../sql/session/session-host.js';
import { SqlError, SqlState } from '../../types/sql-error.js';
import type { LoginAttempt, WireHost, WireSettings } from '../../wire/wire-host.js';
import { hostSettingsOf, type LiveConfiguration, wireSettingsOf } from '../configuration.js';
import type { ThreadLog } from '../logging/thread-log.js';
import type { Peer } from './peer.js';
import type { MainMethods, SessionThreadMethods } from './thread-methods.js';

/** The server as the connections and sessions of one thread see it. What concerns other threads goes to the main one. */
export class ThreadHost implements WireHost, SessionHost {
  settings: HostSettings;
  wireSettings: WireSettings;

  constructor(
    private readonly engine: Engine,
    private readonly main: Peer<MainMethods, SessionThreadMethods>,
    private readonly log: ThreadLog,
    configuration: LiveConfiguration,
  ) {
    this.settings = hostSettingsOf(configuration);
    this.wireSettings = wireSettingsOf(configuration);
  }

  configure(configuration: LiveConfiguration): void {
    this.settings = hostSettingsOf(configuration);
    this.wireSettings = wireSettingsOf(configuration);
  }

  /** Made from a verifier, it is secret, lasts across restarts, and is the same on every server of a cluster. */
  get decoySecret(): Uint8Array {
    return createHash('sha256')
      .update(this.engine.catalog().data.users[0]?.verifier ?? '')
      .digest();
  }

  async verifierOf(user: string): Promise<string | undefined> {
    await this.engine.catchUp();
    return this.engine.catalog().user(user)?.verifier;
  }

  admit(attempt: LoginAttempt): Promise<void> {
    return this.main.call('admit', attempt);
  }

  openSession(client: SessionClient, login: Login): Session {
    const session = openSession(this.engine, this, client, login);
    this.log.write('connection', 'session opened', {
      processId: login.processId,
      user: login.user,
      database: login.database,
    });
    return session;
  }

  async cancel(processId: number, secretKey: number): Promise<void> {
    await this.main.call('interrupt', processId, { kind: 'cancel request', secretKey });
  }

  processes(): Promise<ProcessInfo[]> {
    return this.main.call('processes');
  }

  kill(processId: number, queryOnly: boolean): Promise<boolean> {
    const reason = new SqlError(SqlState.adminShutdown, 'terminating connection due to administrator command').toData();
    return this.main.call('interrupt', processId, queryOnly ? { kind: 'cancel' } : { kind: 'terminate', reason });
  }
}
