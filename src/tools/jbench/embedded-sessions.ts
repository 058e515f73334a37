import type { Queryable } from '../../client/queryable.js';
import { EmbeddedDatabase } from '../../embedded/embedded-database.js';
import { readSettings } from '../../server/config/config-file.js';
import { resolveHome } from '../../server/config/home.js';
import { type ClientGroup, groupOf } from './client-group.js';
import type { JbenchFlags } from './run-jbench.js';
import { type BenchSession, STATEMENTS, type Workload } from './workload.js';

export function openBenchDatabase({ embedded, home, database }: JbenchFlags): Promise<EmbeddedDatabase> {
  const dataDirectory = typeof embedded === 'string' ? embedded : readSettings(resolveHome(home)).DATA_DIRECTORY;
  return EmbeddedDatabase.open({ dataDirectory, database });
}

function benchSessionOf(session: Queryable): BenchSession {
  return {
    run: async (operation, parameters) => (await session.query(STATEMENTS[operation], parameters)).rowCount,
    close: () => session.close(),
  };
}

export function openEmbeddedGroup(database: EmbeddedDatabase, clients: number, workload: Workload): ClientGroup {
  const sessions = Array.from({ length: clients }, () => database.connect());
  return groupOf(sessions.map(benchSessionOf), workload);
}
