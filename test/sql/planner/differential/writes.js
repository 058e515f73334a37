// Random writes. Their outcome must not depend on the order in which rows are visited.
import { Queries } from './queries.js';
import { quote } from './schema.js';

export class Writes extends Queries {
  #value({ type, notNull }) {
    return !notNull && this.random.chance(0.15) ? 'null' : quote(type.draw(this.random, this.schema.spread));
  }

  #rows(table, count) {
    return Array.from({ length: count }, () => `(${table.columns.map((c) => this.#value(c)).join(', ')})`).join(', ');
  }

  fill(table, count) {
    return { sql: `insert into ${table.name} values ${this.#rows(table, count)} on conflict do nothing` };
  }

  write() {
    const { random } = this;
    const table = random.pick(this.schema.tables);
    const { name, key, columns } = table;
    const scope = columns.map((column) => ({ sql: `${name}.${column.name}`, type: column.type }));
    const values = columns.slice(key.length);
    const where = () => `where ${this.test(scope)} and ${this.condition(scope, 1)}`;
    const target = `on conflict (${key.join(', ')})`;
    const replace = `${target} do update set ${values.map((c) => `${c.name} = excluded.${c.name}`).join(', ')}`;
    const set = (column) => `set ${column.name} = ${this.#value(column)}`;
    const keyed = key.length > 0 ? 1 : 0;
    const sql = this.oneOf(
      [2, () => this.fill(table, 1 + random.below(10)).sql],
      [1, () => `insert into ${name} values ${this.#rows(table, 1 + random.below(2))}`],
      [keyed, () => `«upsert»‹insert› into ${name} values ${this.#rows(table, 1)} ‹${replace}›`],
      [keyed, () => `insert into ${name} values ${this.#rows(table, 1)} ${replace} where ${this.test(scope)}`],
      [3, () => `update ${name} ${set(random.pick(values))} ${where()}`],
      [1, () => `update ${name} ${set(columns[0])} ${where()}`],
      [1.5, () => `delete from ${name} ${where()}`],
      [name === 'heap' ? 1 : 0, () => `insert into heap select * from heap ${where()}`],
      [name === 'pair' ? 2 : 0, () => `update pair ${set(values[1])} from host ${where()} and host.k1 = pair.k1`],
      [name === 'twin' ? 1 : 0, () => `delete from twin using head ${where()} and head.k1 = twin.k1`],
    );
    return { sql: random.chance(0.4) ? `${sql} returning ${name}.*` : sql };
  }
}
