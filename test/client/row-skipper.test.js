import test from 'ava';
import fc from 'fast-check';
import { RowSkipper } from '#dist/client/connection/row-skipper.js';
import { message } from '../support/wire-client.js';

test('exactly the unwanted rows are dropped, wherever the chunks end', (t) => {
  const messages = fc.array(
    fc.record({ type: fc.constantFrom(...'DDDdCEZ'), body: fc.uint8Array({ maxLength: 30 }), isWanted: fc.boolean() }),
  );
  fc.assert(
    fc.property(messages, fc.integer({ min: 1, max: 80 }), (sent, chunkBytes) => {
      const bytesOf = (list) => Buffer.concat(list.map(({ type, body }) => message(type, body)));
      const isRow = ({ type }) => 'Dd'.includes(type);
      const rows = sent.filter(isRow);
      const parsed = [];
      const skipper = new RowSkipper(
        (bytes) => parsed.push(bytes),
        () => !rows.shift().isWanted,
      );
      const all = bytesOf(sent);
      for (let at = 0; at < all.length; at += chunkBytes) skipper.push(all.subarray(at, at + chunkBytes));
      t.deepEqual(Buffer.concat(parsed), bytesOf(sent.filter((each) => each.isWanted || !isRow(each))));
    }),
    { numRuns: 500 },
  );
});
