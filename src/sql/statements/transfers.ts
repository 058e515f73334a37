// `load` and `COPY`: the channel to the client, around the work of the loading layer.

import { ByteWriter } from '../../types/byte-writer.js';
import { notSupported, SqlState } from '../../types/sql-error.js';
import { createCopyEncoder } from '../loading/copy-encoder.js';
import { copyFrom } from '../loading/copy-from.js';
import type { LoadingContext } from '../loading/loading-context.js';
import { runLoad } from '../loading/run-load.js';
import { readServerFile } from '../loading/server-file.js';
import type { CopiedTable, Copy, Load, Query, SelectItem } from '../parser/ast.js';
import { parseExpression } from '../parser/parse.js';
import type { PlannedQuery } from '../planner/planned-statement.js';
import { abortable } from './abortable.js';
import { compileDefault } from './column-default.js';
import { columnPositions, requireTable } from './relations.js';
import { runPlan, withoutGaps } from './run-plan.js';
import type { Outcome, StatementContext } from './statement-context.js';

const ROWS_PER_SEND = 1024;

export async function load(context: StatementContext, { table, path, options }: Load): Promise<Outcome> {
  const target = requireTable(context, table);
  // The options are checked before the client is asked for anything.
  const input = { [Symbol.asyncIterator]: () => openInput(context, path, 'text', 1)[Symbol.asyncIterator]() };
  return { tag: `COPY ${await runLoad(loadingContext(context), target, options, input)}` };
}

export async function copyIn(
  context: StatementContext,
  { path, options }: Copy,
  subject: CopiedTable,
): Promise<Outcome> {
  const table = requireTable(context, subject.table);
  const columns =
    subject.columns.length > 0 ? columnPositions(table, subject.columns) : table.columns.map((_, column) => column);
  const open = (format: 'text' | 'binary'): AsyncIterable<Uint8Array> =>
    openInput(context, path, format, columns.length);
  return { tag: `COPY ${await copyFrom(loadingContext(context), table, columns, options, open)}` };
}

function openInput(
  context: StatementContext,
  path: string | undefined,
  format: 'text' | 'binary',
  columnCount: number,
): AsyncIterable<Uint8Array> {
  if (path === undefined) return readFromClient(context, format, columnCount);
  return readServerFile(path, { isAdmin: context.actor.isAdmin, loadDirectory: context.host.settings.loadDirectory });
}

/** Stops waiting for a silent client when the statement is cancelled. */
export function readFromClient(
  { client, signal }: StatementContext,
  format: 'text' | 'binary',
  columnCount: number,
): AsyncIterable<Uint8Array> {
  const pieces = client.copyIn(format, columnCount)[Symbol.asyncIterator]();
  return { [Symbol.asyncIterator]: () => ({ next: () => abortable(pieces.next(), signal) }) };
}

/** Sends whole CopyData messages, and waits until the client can take more. */
export async function sendToClient({ client, signal }: StatementContext, messages: Uint8Array): Promise<void> {
  const drained = client.copyOut(messages);
  if (drained !== undefined) await abortable(drained, signal);
}

function loadingContext(context: StatementContext): LoadingContext {
  const { engine, transaction, signal, evaluation } = context;
  return {
    engine,
    transaction,
    signal,
    timeZone: evaluation.timeZone,
    notice: (message, fields) => context.notice(SqlState.successfulCompletion, message, fields),
    columnDefault(table, position) {
      const column = table.columns[position];
      return compileDefault(
        column.default === undefined ? undefined : parseExpression(column.default),
        column,
        evaluation,
      );
    },
  };
}

/** The query whose rows `COPY … TO` sends. */
export function copiedQuery({ subject, path }: Copy): Query {
  if (path !== undefined) {
    throw notSupported('COPY to a file on the server', { hint: 'Use COPY … TO STDOUT, or \\copy in psql.' });
  }
  if (subject.kind === 'query') return subject;
  const { table, columns } = subject;
  const { position } = table;
  const named = columns.map(
    (name): SelectItem => ({ kind: 'expression', position, expression: { kind: 'column', ...name } }),
  );
  const items: SelectItem[] = named.length > 0 ? named : [{ kind: 'star', position }];
  const from = [{ kind: 'table', position, table } as const];
  const body = { kind: 'select', position, distinct: false, distinctOn: [], items, from, groupBy: [] } as const;
  return { kind: 'query', position, with: [], body, orderBy: [] };
}

export async function copyOut(
  context: StatementContext,
  { options }: Copy,
  { plan, columns }: PlannedQuery,
): Promise<Outcome> {
  const { client, evaluation } = context;
  const encoder = createCopyEncoder(columns, options, evaluation.timeZone);
  const out = new ByteWriter();
  const send = async (): Promise<void> => {
    await sendToClient(context, out.written());
    out.length = 0;
  };
  client.startCopyOut(encoder.format, columns.length);
  encoder.begin(out);
  let rowCount = 0;
  for await (const batch of withoutGaps(plan.types, runPlan(context, plan))) {
    for (let from = 0; from < batch.rowCount; from += ROWS_PER_SEND) {
      encoder.rows(out, batch.columns, from, Math.min(from + ROWS_PER_SEND, batch.rowCount));
      await send();
    }
    rowCount += batch.rowCount;
  }
  encoder.end(out);
  await send();
  client.endCopyOut();
  return { tag: `COPY ${rowCount}` };
}
