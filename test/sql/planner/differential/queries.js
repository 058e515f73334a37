// Random queries. Text between « and » is Jaguar's alone, and text between ‹ and › PostgreSQL's.
import { Expressions } from './expressions.js';

const columnsOf = (table, alias) => table.columns.map(({ name, type }) => ({ sql: `${alias}.${name}`, name, type }));

/** The manual's joins: how each is written, its first table, and the tables whose keys fit that. */
const KEY_JOINS = [
  ['join', 'host', 'host', ['twin', 'pair', 'head', 'middle']],
  ['join', 'pair', 'pair', ['head', 'middle']],
  ['starjoin', 'host', 'host', ['dim1', 'dim2', 'head', 'middle', 'pair']],
  ['starjoin', 'heap', 'heap', ['dim1', 'head']],
  ['indexjoin', 'index(host_links)', 'host', ['dim1', 'dim2']],
];

export class Queries extends Expressions {
  #aliases = 0;

  /** On large tables, only joins that cannot multiply rows are made, and no subquery is run for each row. */
  constructor(random, schema, isLarge) {
    super(random, schema, {
      weight: isLarge ? 0 : 0.8,
      scalar: (...args) => this.#scalarSubquery(...args),
      condition: (...args) => this.#subqueryCondition(...args),
    });
    this.isLarge = isLarge;
  }

  /** `sortedBy` lists the columns whose sequence the query fixes. With a limit, only they are certain. */
  query() {
    const { random } = this;
    const { sql, outputs } = this.oneOf(
      [8, () => this.#select(this.#from([], 2), [], 2)],
      [3, () => this.#select(this.#keyJoin(), [], 1)],
      [1, () => this.#setOperation()],
      [1, () => this.#lookup()],
    );
    if (random.chance(0.5)) return { sql, sortedBy: [] };
    const sortedBy = [...outputs.keys()].slice(0, 1 + random.below(outputs.length));
    const usual = random.pick(['', '', ' desc']);
    const direction = () => (random.chance(0.8) ? usual : random.pick([' desc', ' nulls first', ' desc nulls last']));
    const limit = random.chance(0.5) ? ` limit ${random.below(12)}${random.chance(0.3) ? ' offset 2' : ''}` : '';
    const order = sortedBy.map((i) => `${i + 1}${direction()}`).join(', ');
    return { sql: `${sql} order by ${order}${limit}`, sortedBy, isLimited: limit !== '' };
  }

  #table(table = this.random.pick(this.schema.tables)) {
    const alias = `t${++this.#aliases}`;
    const forces = table.indexes.length > 0 && this.random.chance(0.1);
    const hint = forces ? ` «use index(${this.random.pick(table.indexes).name})»` : '';
    return { sql: `${table.name} ${alias}${hint}`, scope: columnsOf(table, alias), table };
  }

  #lookup() {
    const { sql, scope, table } = this.#table();
    const key = scope.slice(0, table.key.length || 1).map((column) => `${column.sql} = ${this.comparand(column.type)}`);
    return { sql: `select * from ${sql} where ${key.join(' and ')}`, outputs: scope };
  }

  #derived(outer, depth, prefix = '') {
    const { sql, outputs } = this.#select(this.#from(outer, depth - 1), outer, depth - 1);
    const alias = `d${++this.#aliases}`;
    const scope = outputs.map(({ type }, i) => ({ sql: `${alias}.c${i}`, name: `c${i}`, type }));
    return { sql: `${prefix}(${sql}) ${alias} (${scope.map(({ name }) => name).join(', ')})`, scope };
  }

  #from(outer, depth) {
    const item = () => (depth > 0 && this.random.chance(0.2) ? this.#derived(outer, depth) : this.#table());
    let { sql, scope } = item();
    for (let joins = depth > 0 ? this.random.pick([0, 0, 0, 1, 1, depth, depth + 1]) : 0; joins > 0; joins--) {
      const isLateral = !this.isLarge && this.random.chance(0.05);
      const right = this.isLarge ? this.#table() : isLateral ? this.#derived(scope, 1, 'lateral ') : item();
      const equalities = this.#equalities(scope, right);
      if (equalities.length === 0) continue;
      const type = this.random.pick(isLateral ? ['', 'left '] : ['', '', '', '', 'left ', 'left ', 'right ', 'full ']);
      scope = [...scope, ...right.scope];
      if (this.random.chance(0.25)) equalities.push(this.condition(scope, type === 'full ' ? 0 : 1));
      sql = `${sql} ${type}join ${right.sql} on ${equalities.join(' and ')}`;
    }
    return { sql, scope };
  }

  /** Mostly on the right table's key, whole or in part, as real joins are. */
  #equalities(left, { scope, table }) {
    const { random } = this;
    const key = scope.slice(0, table?.key.length ?? 0);
    const isOnKey = this.isLarge || (key.length > 0 && random.chance(0.7));
    const onKey = this.isLarge || random.chance(0.7) ? key : key.slice(0, 1);
    const pairs = (isOnKey ? onKey : this.some(2, () => random.pick(scope))).map((column) => {
      const alike = left.filter(({ type }) => type.family === column.type.family && type.family !== 'boolean');
      const namesakes = alike.filter(({ name }) => name === column.name);
      const other = random.pick(namesakes.length > 0 && random.chance(0.9) ? namesakes : alike);
      return other && `${other.sql} = ${column.sql}`;
    });
    return this.isLarge && pairs.includes(undefined) ? [] : pairs.filter(Boolean);
  }

  #keyJoin() {
    const [method, written, hostName, fitting] = this.random.pick(KEY_JOINS);
    const named = (name) => this.schema.tables.find((table) => table.name === name);
    const others = [...new Set(this.some(3, () => this.random.pick(fitting)))].map(named);
    const joins = others.map(({ name, key }) => {
      return `join ${name} on ${key.map((column) => `${hostName}.${column} = ${name}.${column}`).join(' and ')}`;
    });
    return {
      sql: `«${method} (${written}, ${others.map(({ name }) => name).join(', ')})»‹from ${hostName} ${joins.join(' ')}›`,
      scope: [named(hostName), ...others].flatMap((table) => columnsOf(table, table.name)),
      isWholeClause: true,
    };
  }

  /** `families` fixes the number and the kinds of the outputs. */
  #select({ sql, scope: own, isWholeClause }, outer, depth, families) {
    const { random } = this;
    const conditions = outer.length > 0 && random.chance(0.7) ? [this.#correlation(own, outer)] : [];
    if (random.chance(0.7)) conditions.push(this.condition(own, random.below(depth + 2)));
    const source = `${isWholeClause ? '' : 'from '}${sql}${conditions.length > 0 ? ` where ${conditions.join(' and ')}` : ''}`;
    const finish = (outputs, head = '', tail = '') => {
      return { sql: `select ${head}${outputs.map((output) => output.sql).join(', ')} ${source}${tail}`, outputs };
    };
    const distinct = random.chance(0.15) ? 'distinct ' : '';
    if (families !== undefined)
      return finish(
        families.map((family) => this.value(own, depth, family)),
        distinct,
      );
    return this.oneOf(
      [
        3,
        () =>
          finish(
            this.some(4, (i) => own[i] ?? own[0]),
            distinct,
          ),
      ],
      [
        4,
        () =>
          finish(
            this.some(4, () => this.output([...own, ...outer], depth)),
            distinct,
          ),
      ],
      [1, () => finish(this.some(3, () => this.aggregate(own)))],
      [
        2,
        () => {
          const groups = this.some(2, (i) => (random.chance(0.4) ? (own[i] ?? own[0]) : random.pick(own)));
          const having = random.chance(0.3) ? ` having ${this.test([...groups, this.aggregate(own)])}` : '';
          const outputs = [...groups, ...this.some(2, () => this.aggregate(own))];
          return finish(outputs, '', ` group by ${groups.map((group) => group.sql).join(', ')}${having}`);
        },
      ],
    );
  }

  #setOperation() {
    const families = this.some(2, () => this.random.pick(['number', 'text']));
    const branch = () => this.#select(this.#from([], 0), [], 0, families);
    const first = branch();
    const operator = () => this.random.pick(['union', 'union', 'intersect', 'except']) + this.random.pick(['', ' all']);
    const sql = [first.sql, ...this.some(2, () => `${operator()} ${branch().sql}`)].join(' ');
    const scope = first.outputs.map(({ type }, i) => ({ sql: `c${i}`, type }));
    if (this.random.chance(0.6)) return { sql, outputs: scope };
    const common = `with u (${scope.map((column) => column.sql).join(', ')}) as (${sql})`;
    return { sql: `${common} select * from u where ${this.condition(scope, 1)}`, outputs: scope };
  }

  #correlation(own, outer) {
    const column = this.random.chance(0.5) ? own[0] : this.random.pick(own);
    const operator = this.random.pick(['=', '=', '=', '=', '<', '>=', '<>']);
    return `${column.sql} ${operator} ${this.columnIn(outer, column.type.family).sql}`;
  }

  #scalarSubquery(outer, depth, family) {
    const { sql, scope, table } = this.#table();
    const key = scope.slice(0, table.key.length);
    if (key.length > 0 && this.random.chance(0.3)) {
      const match = key.map((column) => `${column.sql} = ${this.columnIn(outer, column.type.family).sql}`);
      return `(select ${this.value(scope, 1, family).sql} from ${sql} where ${match.join(' and ')})`;
    }
    const conditions = [this.random.chance(0.8) ? this.#correlation(scope, outer) : 'true'];
    if (this.random.chance(0.4)) conditions.push(this.condition(scope, depth));
    const source = `from ${sql} where ${conditions.join(' and ')}`;
    if (this.random.chance(0.2)) return `(select ${this.columnIn(scope, family).sql} ${source} order by 1 limit 1)`;
    const aggregated = scope.some(({ type }) => type.family === family) ? scope : [...scope, this.columnIn([], family)];
    return `(select ${this.aggregate(aggregated, family).sql} ${source})`;
  }

  #subqueryCondition(outer, depth) {
    const { random } = this;
    const operand = this.value(outer, 0);
    const seen = random.chance(0.5) ? outer : [];
    const { sql } = this.#select(this.#from([], depth), seen, depth, [operand.type.family]);
    const test = random.pick(['in', 'in', 'in', 'not in', 'not in', '> any', '<= all', '= all', '<> all', '<> any']);
    return random.chance(0.35) ? `${random.pick(['', 'not '])}exists (${sql})` : `${operand.sql} ${test} (${sql})`;
  }
}
