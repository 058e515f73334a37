// The manual's eleven Baseline Functionality steps, in a database and for a user that exist only while
// they run. Each step looks for its own effect, because a statement that merely succeeds proves little.
import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Client } from '../../client/client.js';
import { JaguarError } from '../../client/jaguar-error.js';
import { quoteLiteral } from '../../client/quote.js';
import { examining, type Finding, fail, pass } from '../finding.js';
import type { Login } from '../home/admin-access.js';

const STATEMENT_TIMEOUT_MS = 60_000;
/** Enough to pass 256 kB. A smaller load goes through the log like an insert, and would succeed with the volume gone. */
const FILLER_ROWS = 6000;
const UNDEFINED_TABLE = '42P01';
const UNDEFINED_DATABASE = '3D000';
const SEE_LOGS =
  'Mend any failure above, and read "jaguar-provision logs". A server that has stopped writing needs "down" and "up".';

export type Session = Pick<Client, 'query' | 'close'>;

/** A server, and a way to log in to it as `admin` or as `login` says. */
export interface Target {
  readonly name: string;
  connect(login?: Partial<Login>): Promise<Session>;
}

/** Runs the steps on the first target. With several, it also has each read what every other has written. */
export async function checkBaseline(targets: readonly Target[]): Promise<Finding[]> {
  const trial = new Trial(targets);
  const findings: Finding[] = [];
  let failed: string | undefined;
  try {
    for (const [name, step] of trial.steps()) {
      const [finding] =
        failed === undefined
          ? await examining(name, SEE_LOGS, async () => pass(name, await step()))
          : [fail(name, `not run, because "${failed}" failed`, 'Mend that first.')];
      if (finding.status === 'fail') failed ??= name;
      findings.push(finding);
    }
  } finally {
    findings.push(...(await trial.cleanUp()));
  }
  return findings;
}

/** The rows of a statement, each as its values joined by commas. */
async function run(session: Session, sql: string): Promise<string[]> {
  const signal = AbortSignal.timeout(STATEMENT_TIMEOUT_MS);
  // A server that has stalled does not answer a cancel either.
  const abandon = (): void => void session.close();
  signal.addEventListener('abort', abandon);
  try {
    return (await session.query(sql)).rows.map((row) => Object.values(row).join());
  } catch (error) {
    throw signal.aborted ? new Error(`no answer to "${sql.split(' ', 2).join(' ')}" in a minute`) : error;
  } finally {
    signal.removeEventListener('abort', abandon);
  }
}

async function expectRows(session: Session, sql: string, expected: readonly string[]): Promise<void> {
  const rows = await run(session, sql);
  if (rows.join(';') !== expected.join(';')) {
    throw new Error(`"${sql}" gave ${JSON.stringify(rows)} instead of ${JSON.stringify(expected)}`);
  }
}

async function expectGone(what: string, code: string, use: () => Promise<unknown>): Promise<string> {
  try {
    await use();
  } catch (error) {
    if (error instanceof JaguarError && error.code === code) return `the ${what} is gone`;
    throw error;
  }
  throw new Error(`the ${what} is still there`);
}

class Trial {
  private readonly name = `jaguar_verify_${randomBytes(4).toString('hex')}`;
  private readonly login = { user: this.name, password: randomBytes(16).toString('hex'), database: this.name };
  private readonly sessions: Session[] = [];
  /** The statements that remove what the trial has made so far. */
  private readonly leftovers = new Set<string>();
  private admin?: Session;
  private user?: Session;

  constructor(private readonly targets: readonly Target[]) {}

  steps(): [name: string, step: () => Promise<string>][] {
    const change = (sql: string, query: string, rows: readonly string[], outcome: string) => async () => {
      await run(await this.asUser(), sql);
      await expectRows(await this.asUser(), query, rows);
      return outcome;
    };
    const all = 'select uid, addr from people';
    const create =
      'create table people ( key: uid char(16), value: addr char(32) ); ' +
      'create table ages ( key: uid char(16), value: age int(3) )';
    const insert = "insert into people (uid, addr) values ('b', 'Oslo'), ('a', 'Lima'), ('c', 'Rome')";
    const update = "update people set addr = 'Kyiv' where uid = 'b'";
    const ages = "insert into ages (uid, age) values ('b', 35), ('z', 70)";
    const joined = 'select uid, addr, age join ( people, ages )';
    const steps: ReturnType<Trial['steps']> = [
      ['create database', () => this.createDatabase()],
      ['create user', () => this.createUser()],
      ['create table', change(create, 'select count(*) from ages', ['0'], 'two tables are there, and empty')],
      ['insert', change(insert, 'select count(*) from people', ['3'], 'three rows went in')],
      ['select', () => this.select()],
      ['update', change(update, `${all} order by uid`, ['a,Lima', 'b,Kyiv', 'c,Rome'], 'one row changed')],
      [
        'delete',
        change("delete from people where uid = 'c'", `${all} order by uid`, ['a,Lima', 'b,Kyiv'], 'one row went'),
      ],
      ['join', change(ages, joined, ['b,Kyiv,35'], 'the matching row came back')],
      ['load file', () => this.load()],
    ];
    if (this.targets.length > 1) steps.push(['every server', () => this.crossCheck()]);
    return [...steps, ['drop table', () => this.dropTable()], ['drop database', () => this.dropDatabase()]];
  }

  async cleanUp(): Promise<Finding[]> {
    await Promise.all(this.sessions.filter((session) => session !== this.admin).map((session) => session.close()));
    const left: string[] = [];
    for (const sql of this.leftovers) await run(await this.asAdmin(), sql).catch(() => left.push(sql));
    await this.admin?.close();
    return left.map((sql) => fail('clean-up', `${this.name} could not be removed`, `Run "${sql}" in jag.`));
  }

  private async open(login?: Partial<Login>, target = this.targets[0]): Promise<Session> {
    const session = await target.connect(login);
    this.sessions.push(session);
    return session;
  }

  private async asAdmin(): Promise<Session> {
    this.admin ??= await this.open();
    return this.admin;
  }

  private async asUser(): Promise<Session> {
    this.user ??= await this.open(this.login);
    return this.user;
  }

  private async createDatabase(): Promise<string> {
    await run(await this.asAdmin(), `create database ${this.name}`);
    this.leftovers.add(`drop database if exists ${this.name}`);
    await (await this.open({ database: this.name })).close();
    return `${this.name} accepts a connection`;
  }

  private async createUser(): Promise<string> {
    await run(await this.asAdmin(), `create user ${this.name} password ${quoteLiteral(this.login.password)}`);
    this.leftovers.add(`drop user if exists ${this.name}`);
    await this.asUser();
    return 'the new user logs in';
  }

  private async select(): Promise<string> {
    await expectRows(await this.asUser(), "select addr from people where uid = 'b'", ['Oslo']);
    return 'a key finds its row';
  }

  private async load(): Promise<string> {
    const directory = mkdtempSync(join(tmpdir(), 'jaguar-verify-'));
    try {
      const file = join(directory, 'people.txt');
      const filler = Array.from(
        { length: FILLER_ROWS },
        (_, row) => `${String(row).padStart(16, '0')},${'x'.repeat(32)}\n`,
      );
      writeFileSync(file, `uid,addr\ne,Accra\nd,Hanoi\n${filler.join('')}`);
      await run(await this.asUser(), `load file ${quoteLiteral(file)} into people format H`);
    } finally {
      rmSync(directory, { recursive: true, force: true });
    }
    await expectRows(await this.asUser(), "select addr from people where uid > 'c' order by uid", ['Hanoi', 'Accra']);
    return 'the rows were written to the data directory, and read back';
  }

  /** A load also crosses the shared filesystem, which single rows do not until they are flushed. */
  private async crossCheck(): Promise<string> {
    const sessions: Session[] = [];
    for (const target of this.targets) sessions.push(await this.open(this.login, target));
    for (const [writer, session] of sessions.entries()) {
      await run(session, `insert into people (uid, addr) values ('server ${writer}', 'written')`);
      for (const [reader, other] of sessions.entries()) {
        const sql = `select addr from people where uid in ('e', 'server ${writer}') order by uid`;
        await expectRows(other, sql, ['Accra', 'written']).catch((error: Error) => {
          throw new Error(
            `${this.targets[reader].name}, after a write on ${this.targets[writer].name}: ${error.message}`,
          );
        });
      }
    }
    await Promise.all(sessions.map((session) => session.close()));
    return `a write on each of ${sessions.length} servers was read on all the others`;
  }

  private async dropTable(): Promise<string> {
    const session = await this.asUser();
    await run(session, 'drop table people');
    return expectGone('table', UNDEFINED_TABLE, () => run(session, 'select count(*) from people'));
  }

  private async dropDatabase(): Promise<string> {
    await this.user?.close();
    await run(await this.asAdmin(), `drop database ${this.name}`);
    return expectGone('database', UNDEFINED_DATABASE, () => this.open({ database: this.name }));
  }
}
