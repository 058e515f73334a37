export type { Address } from './client/address.js';
export { type Client, connect } from './client/client.js';
export { JaguarError, type Notice } from './client/jaguar-error.js';
export type { ConnectOptions, LoadProgress, QueryOptions, TlsOptions } from './client/options.js';
export type { Queryable, QueryResult } from './client/queryable.js';
export { quoteIdentifier, quoteLiteral } from './client/quote.js';
export type { Cell, Column, Parameter, Row } from './client/values.js';
export { EmbeddedDatabase, type EmbeddedOptions } from './embedded/embedded-database.js';
