import type { Engine } from '../engine/engine.js';
import { makeVerifier } from '../sql/statements/password-verifier.js';
import { ADMIN_USER, DEFAULT_DATABASE, ensureAdminPassword } from './config/admin-password.js';
import type { Home } from './config/home.js';

/** Gives a catalog with no user its admin and its first database. Returns whether it had none. */
export async function createFirstAccounts(engine: Engine, home: Home): Promise<boolean> {
  if (engine.catalog().data.users.length > 0) return false;
  const verifier = await makeVerifier(ensureAdminPassword(home));
  return engine.transact((transaction) => {
    // The servers of a new cluster all start at once, and those that lose come here again.
    if (transaction.catalog.data.users.length > 0) return false;
    if (transaction.catalog.database(DEFAULT_DATABASE) === undefined) {
      const id = transaction.newId();
      transaction.changeCatalog({ kind: 'database', id, object: { id, name: DEFAULT_DATABASE } });
    }
    const id = transaction.newId();
    transaction.changeCatalog({
      kind: 'user',
      id,
      object: { id, name: ADMIN_USER, verifier, role: 'admin', permission: 'write' },
    });
    return true;
  });
}
