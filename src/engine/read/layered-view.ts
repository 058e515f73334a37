import type { Layer } from '../../storage/layer.js';
import { Tree } from '../../storage/merge/tree.js';
import type { SegmentStore } from '../../storage/segment-store.js';
import { relationsOf } from '../catalog/catalog.js';
import type { Index, Table } from '../catalog/schema.js';
import { TreeLayout } from '../catalog/tree-layout.js';
import type { Bulletin } from '../state/bulletin.js';
import { LayeredReader } from './layered-reader.js';
import { openLayer, shareLayer } from './layers.js';
import type { ReadView, SharedView, TreeReader } from './read-view.js';

export class LayeredView implements ReadView {
  constructor(
    private readonly layersOf: (treeId: number) => readonly Layer[],
    private readonly bulletin: Bulletin,
  ) {}

  static open({ trees }: SharedView, store: SegmentStore, bulletin: Bulletin): LayeredView {
    return new LayeredView((treeId) => {
      const layers = trees.get(treeId);
      if (layers === undefined) throw new Error(`tree ${treeId} was not shared with this task`);
      return layers.map((layer) => openLayer(layer, store));
    }, bulletin);
  }

  read(table: Table, index?: Index): TreeReader {
    const layout = TreeLayout.of(table, index);
    return new LayeredReader(layout, new Tree(this.layersOf(layout.treeId)), this.bulletin);
  }

  share(tables: readonly Table[]): SharedView {
    const treeIds = tables.flatMap(relationsOf).map(({ table, index }) => (index ?? table).treeId);
    return { trees: new Map(treeIds.map((treeId) => [treeId, this.layersOf(treeId).map(shareLayer)])) };
  }
}
