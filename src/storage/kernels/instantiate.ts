import { readFileSync } from 'node:fs';

/** An offset in the kernels' memory. */
export type Address = number;
/** WebAssembly gives a boolean as 0 or 1. */
export type Flag = number;

/** What the kernel that reads rows of text calls for a value that it cannot convert itself. */
export type Converter = (slot: number, start: Address, end: Address, out: Address, row: number) => Address;

const PAGE_BYTES = 2 ** 16;

/** The part of the WebAssembly API that is used here. Its types come only with those of the browser. */
declare const WebAssembly: {
  Module: new (code: Uint8Array) => object;
  Memory: new (limits: { initial: number; maximum: number }) => { readonly buffer: ArrayBuffer };
  Instance: new (module: object, imports: object) => { readonly exports: object };
};

let compiled: object | undefined;

/**
 * The functions of assembly/index.ts on a new memory. It never grows, so views of it stay valid, and pages that are
 * not used cost nothing.
 */
export function instantiateKernels<Kernels>(
  sizeBytes: number,
  convert: Converter = () => 0,
): { kernels: Kernels; buffer: ArrayBuffer } {
  compiled ??= new WebAssembly.Module(readFileSync(new URL('./kernels.wasm', import.meta.url)));
  const pages = Math.ceil(sizeBytes / PAGE_BYTES);
  const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
  const { exports } = new WebAssembly.Instance(compiled, { env: { memory }, slots: { convert } });
  return { kernels: exports as Kernels, buffer: memory.buffer };
}
