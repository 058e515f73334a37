// Clients that write through every server at once, read what the others wrote, and record it all.
//
// An operation in the history has `kind`, `server`, `startMs`, `endMs`, what it asked and saw, and an
// `outcome`: `done`, `refused` (it must have had no effect) or `unknown` (it may have had one).
import { setTimeout as sleep } from 'node:timers/promises';
import { Random, SEED } from '../../support/random.js';

const ACCOUNT_COUNT = 40;
const OUTCOME_UNKNOWN = new Set(['08007', '40003']);

// Loads overlap in key, so compaction must rewrite them and their files are collected during the run.
const SCHEMA = `
  create table accounts (id int primary key, balance int);
  insert into accounts select i, 0 from generate_series(0, ${ACCOUNT_COUNT - 1}) i;
  create table transfers (id int primary key, source int, target int, amount int);
  create table names (id int primary key, name int unique);
  create table counter (id int primary key, value int);
  insert into counter values (1, 0);
  create table loads (line int, id int, filler text, primary key (line, id))`;

/** Each counts the rows that one write has left. */
const COUNT_ROWS = {
  transfer: 'select count(*) from transfers where id = $1',
  insert: 'select count(*) from names where id = $1',
  load: 'select count(*) from loads where id = $1',
};

/** The accounts whose balance is not the sum of their transfers. */
const UNBALANCED = `
  select id from (
    select id, balance as amount from accounts
    union all select source, amount from transfers
    union all select target, -amount from transfers
  ) entries group by id having sum(amount) <> 0 order by id`;

/** The rest between two operations of one client, which leaves two cores enough to run the cluster. */
const REST_MS = { transfer: 50, insert: 50, increment: 50, load: 1500, look: 30, readCounter: 30, audit: 1000 };
const RECONNECT_REST_MS = 500;
export const WRITE_KINDS = ['transfer', 'insert', 'increment', 'load'];

async function firstValue(client, sql, parameters) {
  return Object.values((await client.query(sql, parameters)).rows[0])[0];
}

async function unbalancedAccounts(client) {
  return (await client.query(UNBALANCED)).rows.map(({ id }) => id);
}

export class Workload {
  history = [];
  #random = new Random(SEED);
  #lastId = 0;
  #lastName = 0;
  /** By kind, the write that was acknowledged last. */
  #latest = new Map();
  #isRunning = true;
  #loops = [];
  #writers = [];

  /** `connect(server)` gives a client of that server alone, which reconnects by itself. */
  constructor({ servers, connect, rowsPerLoad, restMs = REST_MS }) {
    Object.assign(this, { servers, connect, rowsPerLoad, restMs });
  }

  async start() {
    await (await this.connect(this.servers[0])).query(SCHEMA);
    for (const server of this.servers) {
      for (const kind of Object.keys(REST_MS)) this.#loops.push(this.#loop(kind, server, await this.connect(server)));
    }
  }

  async stop() {
    this.#isRunning = false;
    await Promise.all(this.#loops);
  }

  /** The writers on these servers that have had no write acknowledged that began after `fromMs`, each with its last attempt. */
  idleWriters(servers, fromMs) {
    return this.#writers.filter(({ server, servedFromMs }) => servers.includes(server) && !(servedFromMs > fromMs));
  }

  /** What one server holds, for the checker. Call it after `stop`. */
  async contents(server) {
    const client = await this.connect(server);
    const rowCounts = new Map();
    for (const table of ['transfers', 'names', 'loads']) {
      const { rows } = await client.query(`select id, count(*) as count from ${table} group by id`);
      for (const { id, count } of rows) rowCounts.set(id, count);
    }
    const counter = await firstValue(client, 'select value from counter');
    return { rowCounts, counter, unbalanced: await unbalancedAccounts(client) };
  }

  async #loop(kind, server, client) {
    const progress = { kind, server };
    if (WRITE_KINDS.includes(kind)) this.#writers.push(progress);
    while (this.#isRunning) {
      const operation = { kind, server, startMs: performance.now() };
      try {
        await this[kind](client, operation);
        Object.assign(operation, { outcome: 'done', endMs: performance.now() });
        if (kind in COUNT_ROWS) this.#latest.set(kind, operation);
      } catch (error) {
        const outcome = OUTCOME_UNKNOWN.has(error.code) ? 'unknown' : 'refused';
        Object.assign(operation, { outcome, endMs: performance.now(), code: error.code, message: error.message });
        if (client.transactionStatus !== 'idle') await client.query('rollback').catch(() => {});
      }
      this.history.push(operation);
      progress.last = operation;
      if (operation.outcome === 'done') progress.servedFromMs = operation.startMs;
      await sleep(operation.code === '08001' ? RECONNECT_REST_MS : (this.restMs[kind] ?? 0));
    }
  }

  async transfer(client, operation) {
    const { id } = Object.assign(operation, { id: ++this.#lastId, rowCount: 1 });
    const source = this.#random.below(ACCOUNT_COUNT);
    const target = (source + 1 + this.#random.below(ACCOUNT_COUNT - 1)) % ACCOUNT_COUNT;
    const amount = 1 + this.#random.below(1000);
    await client.query('begin');
    await client.query('update accounts set balance = balance - $2 where id = $1', [source, amount]);
    await client.query('update accounts set balance = balance + $2 where id = $1', [target, amount]);
    await client.query('insert into transfers values ($1, $2, $3, $4)', [id, source, target, amount]);
    await client.query('commit');
  }

  /** All the clients want the same name until one of them is known to have it. */
  async insert(client, operation) {
    const { id, name } = Object.assign(operation, { id: ++this.#lastId, rowCount: 1, name: this.#lastName + 1 });
    const isTaken = () => {
      this.#lastName = Math.max(this.#lastName, name);
    };
    await client.query('insert into names values ($1, $2)', [id, name]).then(isTaken, (error) => {
      if (error.code === '23505') isTaken();
      throw error;
    });
  }

  async increment(client, operation) {
    operation.value = await firstValue(client, 'update counter set value = value + 1 where id = 1 returning value');
  }

  async load(client, operation) {
    const { id, rowCount } = Object.assign(operation, { id: ++this.#lastId, rowCount: this.rowsPerLoad });
    const lines = Array.from(
      { length: rowCount },
      (_, line) => `${line},${id},${String(id).repeat(200).slice(0, 200)}\n`,
    );
    await client.query('load stdin into loads', [], { input: ['line,id,filler\n', lines.join('')] });
  }

  /** Looks for the latest write of some kind, whichever server took it. */
  async look(client, operation) {
    const write = this.#latest.get(this.#random.pick(Object.keys(COUNT_ROWS)));
    if (write === undefined) return;
    operation.seen = { id: write.id, rowCount: await firstValue(client, COUNT_ROWS[write.kind], [write.id]) };
  }

  async readCounter(client, operation) {
    operation.value = await firstValue(client, 'select value from counter where id = 1');
  }

  async audit(client, operation) {
    operation.unbalanced = await unbalancedAccounts(client);
  }
}
