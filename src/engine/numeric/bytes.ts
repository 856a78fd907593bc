import { SqlError, SqlState } from '../../common/errors.js';
import { zeros } from './arrays.js';

const INITIAL_CAPACITY = 1024;
/** Eight groups of seven bits hold any safe integer. */
const LONGEST_VARINT = 8;

type NumberArray = Uint8Array | Uint16Array | Int32Array | Uint32Array | Float32Array | Float64Array;

interface NumberArrayType<T extends NumberArray> {
  readonly BYTES_PER_ELEMENT: number;
  new (length: number): T;
}

const encoder = new TextEncoder();
const decoder = new TextDecoder();

export function damagedModel(detail: string): SqlError {
  return new SqlError(SqlState.dataCorrupted, 'the stored model is damaged', {
    detail,
    hint: 'Train it again with CREATE OR REPLACE.',
  });
}

/** Builds a little-endian byte string. Each method has a ByteReader method of the same name. */
export class ByteWriter {
  private buffer = new Uint8Array(INITIAL_CAPACITY);
  private view = new DataView(this.buffer.buffer);
  private length = 0;

  /** A whole number from 0 to 2^53, in one byte per seven bits. */
  uint(value: number): void {
    if (!Number.isSafeInteger(value) || value < 0) throw new RangeError(`${value} is not an unsigned integer`);
    let rest = value;
    while (rest >= 0x80) {
      this.byte(0x80 | (rest % 0x80));
      rest = Math.floor(rest / 0x80);
    }
    this.byte(rest);
  }

  int(value: number): void {
    this.uint(value < 0 ? -2 * value - 1 : 2 * value);
  }

  boolean(value: boolean): void {
    this.byte(value ? 1 : 0);
  }

  oneOf<T>(choices: readonly T[], value: T): void {
    this.uint(choices.indexOf(value));
  }

  float32(value: number): void {
    const offset = this.reserve(4);
    this.view.setFloat32(offset, value, true);
  }

  float64(value: number): void {
    const offset = this.reserve(8);
    this.view.setFloat64(offset, value, true);
  }

  string(value: string): void {
    this.array(encoder.encode(value));
  }

  /** A typed array with its length. Node runs little-endian on every platform that we support. */
  array(values: NumberArray): void {
    this.uint(values.length);
    const offset = this.reserve(values.byteLength);
    this.buffer.set(new Uint8Array(values.buffer, values.byteOffset, values.byteLength), offset);
  }

  list<T>(items: readonly T[], writeItem: (item: T) => void): void {
    this.uint(items.length);
    for (const item of items) writeItem(item);
  }

  /** A copy of what was written, which owns its buffer and so can be transferred. */
  finish(): Uint8Array {
    return this.buffer.slice(0, this.length);
  }

  private byte(value: number): void {
    const offset = this.reserve(1);
    this.buffer[offset] = value;
  }

  private reserve(size: number): number {
    const offset = this.length;
    this.length += size;
    if (this.length > this.buffer.length) {
      const larger = new Uint8Array(Math.max(this.length, 2 * this.buffer.length));
      larger.set(this.buffer);
      this.buffer = larger;
      this.view = new DataView(larger.buffer);
    }
    return offset;
  }
}

/** Reads a stored model, which anyone who owns its table can edit: no length is believed beyond the bytes left. */
export class ByteReader {
  private readonly view: DataView;
  private position = 0;

  constructor(private readonly bytes: Uint8Array) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  }

  /** For what the caller knows must hold, such as an index within its array. */
  check(condition: boolean, what: string): void {
    if (!condition) throw damagedModel(`Invalid ${what} near byte ${this.position}.`);
  }

  /** Give `max` wherever the value will size an array or bound a loop. */
  uint(max: number = Number.MAX_SAFE_INTEGER): number {
    let value = 0;
    let weight = 1;
    for (let size = 1; ; size++) {
      const byte = this.bytes[this.take(1)];
      value += (byte & 0x7f) * weight;
      if (byte < 0x80) break;
      this.check(size < LONGEST_VARINT, 'integer');
      weight *= 0x80;
    }
    this.check(value <= max, 'integer');
    return value;
  }

  int(): number {
    const folded = this.uint();
    return folded % 2 === 0 ? folded / 2 : -(folded + 1) / 2;
  }

  boolean(): boolean {
    return this.uint(1) === 1;
  }

  oneOf<T>(choices: readonly T[]): T {
    return choices[this.uint(choices.length - 1)];
  }

  float32(): number {
    return this.view.getFloat32(this.take(4), true);
  }

  float64(): number {
    return this.view.getFloat64(this.take(8), true);
  }

  /** A float64 that may be neither NaN nor infinite. */
  finite(): number {
    const value = this.float64();
    this.check(Number.isFinite(value), 'number');
    return value;
  }

  string(): string {
    const size = this.uint();
    const offset = this.take(size);
    return decoder.decode(this.bytes.subarray(offset, offset + size));
  }

  /** An aligned copy: `reader.array(Float32Array)`. */
  array<T extends NumberArray>(type: NumberArrayType<T>): T {
    const length = this.uint();
    const size = length * type.BYTES_PER_ELEMENT;
    const offset = this.take(size);
    if (Object.is(type, Float64Array)) return this.float64sAt(offset, length) as T;
    const values = new type(length);
    // Asking for an array's buffer moves it out of the heap, which is slow.
    if (length === 0) return values;
    new Uint8Array(values.buffer).set(this.bytes.subarray(offset, offset + size));
    return values;
  }

  /** Each item must take at least one byte. */
  list<T>(readItem: (index: number) => T): T[] {
    const length = this.uint(this.bytes.length - this.position);
    const items: T[] = [];
    for (let index = 0; index < length; index++) items.push(readItem(index));
    return items;
  }

  expectEnd(): void {
    this.check(this.position === this.bytes.length, 'trailing data');
  }

  private float64sAt(offset: number, length: number): Float64Array {
    const values = zeros(length);
    for (let index = 0; index < length; index++) values[index] = this.view.getFloat64(offset + 8 * index, true);
    return values;
  }

  private take(size: number): number {
    this.check(size <= this.bytes.length - this.position, 'length');
    const offset = this.position;
    this.position += size;
    return offset;
  }
}
