import test from 'ava';
import { Catalog } from '#dist/engine/catalog/catalog.js';
import { diffVersions, patchVersion } from '#dist/engine/state/version.js';

const saved = (id, name) => ({
  kind: 'table',
  id,
  object: { id, databaseId: 1, name, columns: [], key: [], indexes: [], treeId: 100 + id },
});
const versionOf = (catalog) => ({ number: 1, position: 1, server: 's', catalog, trees: new Map(), memtables: [] });

test('another thread is sent only the tables that changed, and ends up with the same catalog', (t) => {
  const before = versionOf(Catalog.EMPTY.with([saved(2, 'dropped'), saved(3, 'kept'), saved(4, 'old name')]));
  const after = versionOf(
    before.catalog.with([{ kind: 'table', id: 2, object: null }, saved(4, 'new name'), saved(5, 'added')]),
  );
  const copyBefore = patchVersion(undefined, structuredClone(diffVersions(undefined, before)));
  const copyAfter = patchVersion(copyBefore, structuredClone(diffVersions(before, after)));
  t.deepEqual(copyAfter.catalog.data, after.catalog.data);
  t.is(copyAfter.catalog.table(1, 'kept'), copyBefore.catalog.table(1, 'kept'));
});
