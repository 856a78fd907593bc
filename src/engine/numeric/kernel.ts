import { readFileSync } from 'node:fs';

/** The part of the WebAssembly API that we use; TypeScript declares it only along with the DOM. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: unknown };
};

interface Memory {
  readonly buffer: ArrayBuffer;
  grow(pages: number): number;
}

const PAGE_BYTES = 65536;
/** Below this lies the module's own static data. */
const FIRST_FREE_ADDRESS = 4096;
const ALIGNMENT = 64;
/** WebAssembly memory never shrinks, so an instance that has outgrown this is dropped after its job. */
const KEPT_BYTES = 32 * 1024 * 1024;

/** A running module of assembly/, with scratch memory that lasts for one `Kernel.run`. */
export class Workspace<Exports> {
  /** Views of the whole memory. `allocate` may replace them, so read them after the last allocation. */
  bytes = new Uint8Array(0);
  int32 = new Int32Array(0);
  float32 = new Float32Array(0);
  float64 = new Float64Array(0);
  private top = FIRST_FREE_ADDRESS;

  constructor(readonly exports: Exports & { readonly memory: Memory }) {}

  /** The address of `size` bytes that hold whatever was last left there. */
  allocate(size: number): number {
    const address = this.top;
    this.top += Math.ceil(size / ALIGNMENT) * ALIGNMENT;
    if (this.top > this.bytes.length) this.grow();
    return address;
  }

  /** The address of a copy of `values`. */
  copyIn(values: Float64Array): number {
    const address = this.allocate(values.byteLength);
    this.float64.set(values, address / 8);
    return address;
  }

  /** Runs `job`, then frees what it allocated. */
  scoped<Result>(job: (workspace: this) => Result): Result {
    const top = this.top;
    try {
      return job(this);
    } finally {
      this.top = top;
    }
  }

  private grow(): void {
    const { memory } = this.exports;
    memory.grow(Math.ceil(this.top / PAGE_BYTES) - memory.buffer.byteLength / PAGE_BYTES);
    this.bytes = new Uint8Array(memory.buffer);
    this.int32 = new Int32Array(memory.buffer);
    this.float32 = new Float32Array(memory.buffer);
    this.float64 = new Float64Array(memory.buffer);
  }
}

/** The module built from assembly/NAME/index.ts, loaded on first use. That is the engine's only I/O. */
export class Kernel<Exports> {
  private module: object | null = null;
  private workspace: Workspace<Exports> | null = null;

  constructor(private readonly name: string) {}

  /** The result must not refer to the workspace's memory: copy it out with `slice`. */
  run<Result>(job: (workspace: Workspace<Exports>) => Result): Result {
    const workspace = this.workspace ?? this.instantiate();
    this.workspace = workspace;
    try {
      return workspace.scoped(job);
    } finally {
      if (workspace.bytes.length > KEPT_BYTES) this.workspace = null;
    }
  }

  private instantiate(): Workspace<Exports> {
    this.module ??= new WebAssembly.Module(readFileSync(new URL(`../../wasm/${this.name}.wasm`, import.meta.url)));
    return new Workspace(new WebAssembly.Instance(this.module).exports as Exports & { memory: Memory });
  }
}
