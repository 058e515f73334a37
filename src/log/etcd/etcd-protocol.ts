// The part of etcd's gRPC API that we call. Only field numbers and types matter on the wire.

import protobuf from 'protobufjs';

const { root } = protobuf.parse(`
  syntax = "proto3";
  message Header { uint64 member = 2; int64 revision = 3; uint64 term = 4; }
  message Pair { bytes key = 1; int64 revision = 3; bytes value = 5; }
  message Range { bytes key = 1; bytes end = 2; }
  message RangeRequest { bytes key = 1; bytes end = 2; int64 limit = 3; bool isLocal = 7; }
  message RangeResponse { repeated Pair pairs = 2; }
  message Put { bytes key = 1; bytes value = 2; int64 lease = 3; }
  message Compare { int32 result = 1; int32 target = 2; bytes key = 3; oneof operand { int64 version = 4; bytes value = 7; } }
  message Operation { oneof kind { RangeRequest get = 1; Put put = 2; Range remove = 3; } }
  message Result { RangeResponse get = 1; }
  message TxnRequest { repeated Compare when = 1; repeated Operation success = 2; repeated Operation failure = 3; }
  message TxnResponse { Header header = 1; bool succeeded = 2; repeated Result results = 3; }
  message CompactRequest { int64 revision = 1; }
  message CompactResponse {}
  message LeaseGrantRequest { int64 seconds = 1; }
  message LeaseGrantResponse { int64 lease = 2; }
  message LeaseKeepAliveRequest { int64 lease = 1; }
  message LeaseKeepAliveResponse { Header header = 1; int64 seconds = 3; }
  message StatusRequest {}
  message StatusResponse { Header header = 1; uint64 leader = 4; }
  message WatchRequest { Range create = 1; }
  message Event { Pair pair = 2; }
  message WatchResponse { bool canceled = 4; repeated Event events = 11; }
`);

/** A 64-bit integer as protobufjs gives it. */
export type Int64 = protobuf.Long;

interface Header {
  readonly member: Int64;
  readonly revision: Int64;
  /** It rises with each election. */
  readonly term: Int64;
}

export interface Pair {
  readonly key: Buffer;
  /** Of the write that last changed it. */
  readonly revision: Int64;
  readonly value: Buffer;
}

/** One key, or with `end` all from `key` up to that. */
export interface Range {
  readonly key: Uint8Array;
  readonly end?: Uint8Array;
  /** The most pairs that a read returns. */
  readonly limit?: number;
  /** Whether a member may answer from what it has, which can be behind. */
  readonly isLocal?: boolean;
}

export type Operation =
  | { readonly get: Range }
  | { readonly remove: Range }
  | { readonly put: { readonly key: Uint8Array; readonly value: Uint8Array; readonly lease?: Int64 } };

export interface Compare {
  readonly key: Uint8Array;
  readonly result: number;
  readonly target: number;
  readonly version?: number;
  readonly value?: Uint8Array;
}

export interface TxnRequest {
  readonly when?: readonly Compare[];
  readonly success: readonly Operation[];
  readonly failure?: readonly Operation[];
}

export interface TxnResponse {
  readonly header: Header;
  readonly succeeded: boolean;
  /** One for each operation of the branch taken. */
  readonly results: readonly { readonly get: { readonly pairs: readonly Pair[] } | null }[];
}

export interface Method<Request, Response> {
  readonly path: string;
  encode(request: Request): Buffer;
  decode(bytes: Buffer): Response;
}

function method<Request extends object, Response>(service: string, name: string): Method<Request, Response> {
  const request = root.lookupType(`${name}Request`);
  const response = root.lookupType(`${name}Response`);
  return {
    path: `/etcdserverpb.${service}/${name}`,
    encode: (message) => request.encode(message).finish() as Buffer,
    decode: (bytes) => response.decode(bytes) as Response,
  };
}

export const RANGE = method<Range, { pairs: readonly Pair[] }>('KV', 'Range');
export const TXN = method<TxnRequest, TxnResponse>('KV', 'Txn');
export const COMPACT = method<{ revision: Int64 }, unknown>('KV', 'Compact');
export const LEASE_GRANT = method<{ seconds: number }, { lease: Int64 }>('Lease', 'LeaseGrant');
/** It is a stream, but a stream of one message each way is a unary call. No time left means that the lease is gone. */
export const LEASE_KEEP_ALIVE = method<{ lease: Int64 }, { header: Header; seconds: Int64 }>('Lease', 'LeaseKeepAlive');
export const STATUS = method<object, { header: Header; leader: Int64 }>('Maintenance', 'Status');
export const WATCH = method<{ create: Range }, { canceled: boolean; events: { pair: Pair }[] }>('Watch', 'Watch');

const EQUAL = 0;
const LESS = 2;
const VERSION = 0;
const VALUE = 3;

export function isAbsent(key: Uint8Array): Compare {
  return { key, result: EQUAL, target: VERSION, version: 0 };
}

export function hasValue(key: Uint8Array, value: Uint8Array): Compare {
  return { key, result: EQUAL, target: VALUE, value };
}

export function hasValueBelow(key: Uint8Array, value: Uint8Array): Compare {
  return { key, result: LESS, target: VALUE, value };
}

/** What the operation at `index` read. */
export function pairsOf({ results }: TxnResponse, index: number): readonly Pair[] {
  return results[index].get?.pairs ?? [];
}
