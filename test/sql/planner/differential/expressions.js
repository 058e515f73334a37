// Random expressions. None can fail on some rows only, since which rows a plan evaluates is its own affair.
// A scope is a list of `{ sql, type }`, one for each column in sight.
import { quote, TYPES, typeIn } from './schema.js';

const COMPARISONS = ['=', '=', '=', '<>', '<', '<=', '>', '>='];
const ODD_NUMBERS = ['0.1', '2.125', '-1.5', '1e10', '-99999999999999999999', '3::float8', '1.5::float8', '40000'];
const PATTERNS = ['a%', 'ab%', 'a\\%', 'a_c', 'a\\_%', '%a', 'é%', '中%', '%', 'ab', ''];

/** Makes a parameter of each value that stands between ⟦ and ⟧. */
export function withParameters(statement) {
  const values = [];
  return { ...statement, sql: statement.sql.replace(/⟦(.*?)⟧/g, (_, value) => `$${values.push(value)}`), values };
}

export class Expressions {
  constructor(random, schema, subqueries) {
    this.random = random;
    this.schema = schema;
    this.subqueries = subqueries;
  }

  /** Runs one of the makers, each as likely as its weight. */
  oneOf(...choices) {
    let ticket = this.random.next() * choices.reduce((sum, [weight]) => sum + weight, 0);
    for (const [weight, make] of choices) {
      ticket -= weight;
      if (ticket < 0) return make();
    }
  }

  some(most, make) {
    return Array.from({ length: 1 + this.random.below(most) }, (_, i) => make(i));
  }

  literal(type) {
    const text = type.draw(this.random, this.schema.spread);
    if (type.family === 'time') return `${type.name} ${quote(text)}`;
    if (type.family === 'text') return quote(text);
    return text.startsWith('-') ? `(${text})` : text;
  }

  /** Something to compare a column with: mostly of its own type, and sometimes of a neighbouring one. */
  comparand(type) {
    const { random } = this;
    return this.oneOf(
      [12, () => this.literal(type)],
      [3, () => this.literal(typeIn(random, type.family))],
      [3, () => `⟦${type.draw(random, this.schema.spread)}⟧::${type.name}`],
      [type.family === 'number' ? 2 : 0, () => random.pick(ODD_NUMBERS)],
      [0.4, () => 'null'],
    );
  }

  columnIn(scope, family) {
    const candidates = scope.filter(({ type }) => type.family === family);
    if (candidates.length > 0) return this.random.pick(candidates);
    const type = typeIn(this.random, family);
    return { sql: `cast(${this.literal(type)} as ${type.name})`, type };
  }

  value(scope, depth, family = this.random.pick(scope).type.family) {
    const column = this.columnIn(scope, family);
    if (depth === 0 || this.random.chance(0.55)) return column;
    const inner = () => this.value(scope, depth - 1, family).sql;
    const sql = this.oneOf(
      [2, () => `coalesce(${inner()}, ${inner()})`],
      [family === 'number' ? 1 : 0, () => `nullif(${inner()}, ${this.literal(column.type)})`],
      [2, () => `case when ${this.condition(scope, depth - 1)} then ${inner()} else ${inner()} end`],
      [family === 'number' ? 3 : 0, () => `(${inner()} ${this.random.pick(['+', '-'])} ${inner()})`],
      [family === 'number' ? 1 : 0, () => `abs(${inner()})`],
      [family === 'text' ? 2 : 0, () => `(${inner()} || ${inner()})`],
      [family === 'boolean' ? 6 : 0, () => `(${this.condition(scope, depth - 1)})`],
      [this.subqueries.weight, () => this.subqueries.scalar(scope, depth - 1, family)],
    );
    return { sql, type: column.type };
  }

  /** A value of any family, and more often a truth value than the columns alone would give. */
  output(scope, depth) {
    if (depth === 0 || !this.random.chance(0.12)) return this.value(scope, depth);
    return { sql: `(${this.condition(scope, depth)})`, type: TYPES.at(-1) };
  }

  condition(scope, depth) {
    if (depth === 0) return this.test(scope);
    const inner = () => this.condition(scope, depth - 1);
    return this.oneOf(
      [5, () => this.test(scope)],
      [4, () => `(${inner()} and ${inner()})`],
      [3, () => `(${inner()} or ${inner()})`],
      [1, () => `not (${inner()})`],
      [0.3, () => `(${inner()}) is ${this.random.pick(['not true', 'false', 'null'])}`],
      [1, () => this.comparison(this.value(scope, depth), scope, depth - 1)],
      [3 * this.subqueries.weight, () => this.subqueries.condition(scope, depth - 1)],
    );
  }

  comparison(left, scope, depth) {
    const operator = this.random.pick([...COMPARISONS, 'is distinct from']);
    return `${left.sql} ${operator} ${this.value(scope, depth, left.type.family).sql}`;
  }

  /** The kinds of test that can become key ranges. The first columns, which are keys, are the likeliest. */
  test(scope) {
    const { random } = this;
    const [column, other] = [0, 1].map(() => scope[Math.min(random.below(scope.length), random.below(scope.length))]);
    const { sql, type } = column;
    const not = random.chance(0.2) ? 'not ' : '';
    const fixed = () => this.comparand(type);
    const operator = random.pick(COMPARISONS);
    return this.oneOf(
      [8, () => `${sql} ${operator} ${fixed()}`],
      [1, () => `${fixed()} ${operator} ${sql}`],
      [2, () => `${sql} ${not}between ${fixed()} and ${fixed()}`],
      [3, () => `${sql} ${not}in (${this.some(5, fixed).join(', ')})`],
      [0.5, () => `${sql} = any(array[${this.some(3, () => this.literal(type)).join(', ')}])`],
      [2, () => `${sql} is ${not}null`],
      [type.family === 'text' ? 4 : 0, () => `${sql} ${not}like ${quote(random.pick(PATTERNS))}`],
      [1, () => `(${sql}, ${other.sql}) ${operator} (${this.literal(type)}, ${this.literal(other.type)})`],
      [1, () => this.comparison(column, scope, 0)],
    );
  }

  aggregate(scope, family = this.random.pick(['number', this.random.pick(scope).type.family])) {
    const { random } = this;
    const value = this.value(scope, random.chance(0.2) ? 1 : 0, family);
    const filter = random.chance(0.1) ? ` filter (where ${this.test(scope)})` : '';
    const distinct = random.chance(0.2) ? 'distinct ' : '';
    const call = this.oneOf(
      [family === 'boolean' ? 0 : 3, () => `${random.pick(['min', 'max'])}(${value.sql})`],
      [family === 'boolean' ? 3 : 0, () => `${random.pick(['bool_and', 'bool_or'])}(${value.sql})`],
      [family === 'number' ? 2 : 0, () => `sum(${distinct}${value.sql})`],
      [family === 'number' ? 3 : 0, () => random.pick(['count(*)', `count(${distinct}${random.pick(scope).sql})`])],
    );
    return { sql: call + filter, type: value.type };
  }
}
