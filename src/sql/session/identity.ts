import type { Catalog } from '../../engine/catalog/catalog.js';
import type { Database, User } from '../../engine/catalog/schema.js';
import { SqlError, SqlState } from '../../types/sql-error.js';
import { noSuchDatabase } from '../statements/definitions/databases.js';
import type { Demands } from '../statements/demands.js';
import type { Actor } from '../statements/statement-context.js';
import type { Login } from './session-host.js';
import type { SessionSettings } from './session-settings.js';

/** What the owner of the files is called. */
const OWNER_NAME = 'admin';

/**
 * A session's user and database. Both are held by id, so that a session does not pass to another
 * user or database that is later given the same name.
 */
export class Identity implements Actor {
  private user: User | undefined;
  private database: Database | undefined;
  private committedDatabase: Database | undefined;
  /** The catalogs in which the user and the database were last found. */
  private userCatalog: Catalog | undefined;
  private databaseCatalog: Catalog | undefined;

  constructor(
    catalog: Catalog,
    login: Login,
    private readonly settings: SessionSettings,
  ) {
    this.user = login.user === undefined ? undefined : catalog.user(login.user);
    if (login.user !== undefined && this.user === undefined) {
      throw new SqlError(SqlState.invalidAuthorizationSpecification, `user "${login.user}" does not exist`);
    }
    if (login.database !== undefined) this.use(catalog, login.database);
    else if (this.isAdmin) this.publish();
    else throw new SqlError(SqlState.invalidCatalogName, 'only an admin may connect without a database');
    this.committedDatabase = this.database;
  }

  get userId(): number | undefined {
    return this.user?.id;
  }

  get userName(): string {
    return this.user?.name ?? OWNER_NAME;
  }

  get isAdmin(): boolean {
    return this.user?.role !== 'user';
  }

  get databaseName(): string | undefined {
    return this.database?.name;
  }

  /** Zero while no database has been chosen. */
  get databaseId(): number {
    return this.database?.id ?? 0;
  }

  requireDatabaseId(): number {
    if (this.database !== undefined) return this.database.id;
    throw new SqlError(SqlState.invalidCatalogName, 'no database is in use', {
      hint: 'Choose one with "use DATABASE".',
    });
  }

  use(catalog: Catalog, name: string): void {
    const database = catalog.database(name);
    if (database === undefined) throw noSuchDatabase(name);
    this.database = database;
    this.publish();
  }

  /** A rollback undoes `use`, since it may also undo the database's creation. */
  endTransaction(isCommitted: boolean): void {
    if (this.database === this.committedDatabase) return;
    if (isCommitted) this.committedDatabase = this.database;
    else this.database = this.committedDatabase;
    this.publish();
  }

  authorize({ name, needsAdmin, needsWritePermission }: Demands): void {
    if (needsAdmin && !this.isAdmin) {
      throw new SqlError(SqlState.insufficientPrivilege, `permission denied: ${name} is only for admins`);
    }
    if (needsWritePermission && this.user?.permission === 'read') {
      throw new SqlError(
        SqlState.insufficientPrivilege,
        `permission denied for ${name}: user "${this.userName}" may only read`,
        {
          hint: 'An admin can change that with "jadmin perm".',
        },
      );
    }
  }

  checkDatabase(catalog: Catalog): void {
    if (catalog === this.databaseCatalog) return;
    if (this.database !== undefined && catalog.object(this.database.id)?.name !== this.database.name) {
      throw new SqlError(SqlState.databaseDropped, `database "${this.database.name}" has been dropped`);
    }
    this.databaseCatalog = catalog;
  }

  /** Give it the engine's newest catalog and not a snapshot's, so that an open transaction keeps no old rights. */
  checkUser(catalog: Catalog): void {
    if (catalog === this.userCatalog) return;
    if (this.user !== undefined) {
      const user = catalog.user(this.user.name);
      if (user?.id !== this.user.id) {
        throw new SqlError(SqlState.invalidAuthorizationSpecification, `user "${this.user.name}" has been dropped`);
      }
      const hasNewRole = user.role !== this.user.role;
      this.user = user;
      if (hasNewRole) this.publish();
    }
    this.userCatalog = catalog;
  }

  private publish(): void {
    this.databaseCatalog = undefined;
    this.settings.describeSession({
      database: this.databaseName ?? '',
      session_authorization: this.userName,
      is_superuser: this.isAdmin ? 'on' : 'off',
    });
  }
}
