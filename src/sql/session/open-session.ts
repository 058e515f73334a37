import type { Engine } from '../../engine/engine.js';
import { notSupported } from '../../types/sql-error.js';
import type { Session } from './session.js';
import type { SessionClient } from './session-client.js';
import type { Login, SessionHost } from './session-host.js';

/** Fails if the user or the database does not exist, or a setting is wrong. */
export function openSession(_engine: Engine, _host: SessionHost, _client: SessionClient, _login: Login): Session {
  throw notSupported('opening a session');
}
