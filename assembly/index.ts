// The inner loops of loading and of writing segments, in AssemblyScript. src/ingest/kernels/kernels.ts gives their
// types to TypeScript.
//
// They work in a memory that the caller owns and lays out, and allocate nothing. They read and write 16 bytes at a
// time, past the end of a range if need be, so the caller leaves room after everything.

export { prepareRoom, tombstoneCount, writeBlock } from './chunks/block';
export { hasTombstones, locatedBytes, locateFields, moveValues, narrowIntegers, packBytes, packWords } from './columns';
export { copyRowsEnd, writeCopyRows } from './copy-out';
export { gather, gatheredBytes, listRecords } from './entries';
export { indexEntriesEnd, writeIndexEntries } from './index-entries';
export { defineName, defineRows, entriesEnd, readRows, singleQuotedCount, textEnd } from './rows';
export { defineSlot } from './slots';
export { sortRecords } from './sort';
export { defineSyntax } from './split';
