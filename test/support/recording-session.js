import { rowValues } from '#dist/sql/executor/batch.js';
import { openSession } from '#dist/sql/session/open-session.js';

/**
 * A session on the engine of an in-process `openSql`, to be driven in the protocol's steps.
 * `take()` gives what the client has been sent since the last call: rows as arrays, and the rest as text.
 */
export function recordingSession(t, sql, settings = {}) {
  const sent = [];
  let types = [];
  const recorder = {
    /** Return a promise from this to stop reading. */
    onRows: () => undefined,
    take: () => sent.splice(0),
    /** Parse, Bind and Execute of the unnamed statement and portal. */
    async run(text, parameters = [], { beforeSync = false } = {}) {
      await session.parse('', text, []);
      session.bind('', session.statement(''), parameters, []);
      await session.execute(session.portal(''), 0, beforeSync);
    },
  };
  const client = {
    startRows(columns) {
      types = columns.map(({ type }) => type);
    },
    row(values) {
      sent.push(values);
      return recorder.onRows();
    },
    rows(batch, from, to) {
      for (let position = from; position < to; position++) sent.push(rowValues(types, batch, position));
      return recorder.onRows();
    },
    complete: (tag) => sent.push(tag),
    suspended: () => sent.push('suspended'),
    empty: () => sent.push('empty'),
    notice: ({ message }) => sent.push(`notice: ${message}`),
    parameterStatus: (name, value) => sent.push(`${name}=${value}`),
  };
  const login = { processId: 0, user: undefined, database: sql.database, settings: new Map(Object.entries(settings)) };
  const session = openSession(sql.engineHost.engine, sql.sessionHost, client, login);
  t.teardown(() => session.close());
  return Object.assign(recorder, { session, atStart: recorder.take() });
}
