import type { Call, Expression, Name, Positioned, QualifiedName } from './expressions.js';

export interface Query extends Positioned {
  readonly kind: 'query';
  /** Never recursive. Each may refer to those before it. */
  readonly with: readonly CommonTable[];
  readonly body: QueryBody;
  readonly orderBy: readonly OrderItem[];
  readonly limit?: Expression;
  readonly offset?: Expression;
}

/** A body is itself a query only when it is in parentheses and has its own `with`, order or limit. */
export type QueryBody = Select | Values | SetOperation | Query;

export interface CommonTable extends Name {
  readonly columns: readonly string[];
  readonly query: Query;
}

export interface OrderItem {
  readonly expression: Expression;
  readonly descending: boolean;
  /** With the default filled in: first when descending. */
  readonly nullsFirst: boolean;
}

export interface Select extends Positioned {
  readonly kind: 'select';
  readonly distinct: boolean;
  /** Not empty only when `distinct` is set. */
  readonly distinctOn: readonly Expression[];
  readonly items: readonly SelectItem[];
  /** The items between commas. One of the manual's joins is always alone. */
  readonly from: readonly FromItem[];
  readonly where?: Expression;
  readonly groupBy: readonly Expression[];
  readonly having?: Expression;
}

export type SelectItem = Positioned &
  (
    | { readonly kind: 'star'; readonly qualifier?: string }
    | { readonly kind: 'expression'; readonly expression: Expression; readonly alias?: string }
  );

/** The rows are all of one length. */
export interface Values extends Positioned {
  readonly kind: 'values';
  readonly rows: readonly (readonly Expression[])[];
}

export interface SetOperation extends Positioned {
  readonly kind: 'setOperation';
  readonly operator: 'union' | 'intersect' | 'except';
  readonly all: boolean;
  readonly left: QueryBody;
  readonly right: QueryBody;
}

export type FromItem = TableSource | SubquerySource | FunctionSource | Join | KeyJoin;

export interface Alias extends Name {
  readonly columns: readonly string[];
}

export interface TableSource extends Positioned {
  readonly kind: 'table';
  readonly table: QualifiedName;
  readonly alias?: Alias;
  readonly useIndex?: Name;
}

export interface SubquerySource extends Positioned {
  readonly kind: 'subquery';
  readonly query: Query;
  readonly alias?: Alias;
  readonly lateral: boolean;
}

export interface FunctionSource extends Positioned {
  readonly kind: 'function';
  readonly call: Call;
  readonly alias?: Alias;
  readonly withOrdinality: boolean;
}

export interface Join extends Positioned {
  readonly kind: 'join';
  /** A cross join is an inner join with no condition. */
  readonly type: 'inner' | 'left' | 'right' | 'full';
  readonly left: FromItem;
  readonly right: FromItem;
  readonly condition?:
    | { readonly kind: 'on'; readonly expression: Expression }
    | { readonly kind: 'using'; readonly columns: readonly Name[] }
    | { readonly kind: 'natural' };
}

/** The manual's `join (…)`, `starjoin (…)` and `indexjoin (…)`. */
export interface KeyJoin extends Positioned {
  readonly kind: 'keyJoin';
  readonly method: 'join' | 'starjoin' | 'indexjoin';
  /** For `indexjoin`, `host.table` names the index. */
  readonly host: TableSource;
  /** At least one. */
  readonly others: readonly TableSource[];
}
