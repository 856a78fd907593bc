// A small wire client, for tests that must control or see every byte. It shares no code with the proxy.
import { once } from 'node:events';
import { createRequire } from 'node:module';
import net from 'node:net';
import { serialize } from 'pg-protocol';

const sasl = createRequire(import.meta.url)('pg/lib/crypto/sasl.js');

export const PROTOCOL_3_0 = 0x30000;
export const PROTOCOL_3_2 = 0x30002;

/** Frontend messages: `query(sql)`, `parse({ text, name })`, `bind({ values })`, `execute()`, `sync()` and so on. */
export { serialize as frontend };

export function int32(value) {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value);
  return bytes;
}

/** An untyped packet, as at the start of a connection. */
export function packet(code, body = '') {
  return Buffer.concat([int32(8 + Buffer.byteLength(body)), int32(code), Buffer.from(body)]);
}

export function message(type, body = '') {
  return Buffer.concat([Buffer.from(type), int32(4 + Buffer.byteLength(body)), Buffer.from(body)]);
}

export function startupMessage(parameters, version = PROTOCOL_3_0) {
  return packet(version, `${Object.entries(parameters).flat().join('\0')}\0\0`);
}

export const SSL_REQUEST = packet(80877103);
export const GSSENC_REQUEST = packet(80877104);

export function cancelRequest(key) {
  return packet(80877102, key);
}

/** The fields of an error or a notice by their letter: `C` is the SQLSTATE and `M` the message. */
export function fieldsOf({ body }) {
  const fields = body.toString().split('\0').filter(Boolean);
  return Object.fromEntries(fields.map((field) => [field[0], field.slice(1)]));
}

/** The types of the messages as one string, such as `TDCZ`. */
export function typesOf(messages) {
  return messages.map(({ type }) => type).join('');
}

/** The text values of each DataRow among the messages. */
export function rowsOf(messages) {
  return messages.filter(({ type }) => type === 'D').map(valuesOf);
}

function valuesOf({ body }) {
  const values = [];
  for (let offset = 2; offset < body.length; ) {
    const length = body.readInt32BE(offset);
    offset += 4;
    values.push(length < 0 ? null : body.toString('utf8', offset, offset + length));
    offset += Math.max(length, 0);
  }
  return values;
}

/** It takes bytes from the socket only while a read waits, so a test that does not read is a slow reader. */
export class RawClient {
  #chunks;
  #buffer = Buffer.alloc(0);

  constructor(socket) {
    this.socket = socket.on('error', () => {});
  }

  /** Connects and sends nothing. */
  static async open({ host = '127.0.0.1', port }) {
    const socket = net.connect({ host, port, noDelay: true });
    await once(socket, 'connect');
    return new RawClient(socket);
  }

  /** Connects and logs in. `config` is `{ host, port, user, password, database, parameters, version }`. */
  static async connect(config) {
    const client = await RawClient.open(config);
    await client.logIn(config);
    return client;
  }

  /** Sets `greeting`, the messages of start-up, and `cancelKey`. A refusal throws an error with its `code`. */
  async logIn({ user, password, database = user, parameters, version }) {
    this.send(startupMessage({ user, database, ...parameters }, version));
    this.greeting = [];
    for (;;) {
      const reply = await this.next();
      this.greeting.push(reply);
      if (reply.type === 'Z') return;
      if (reply.type === 'K') this.cancelKey = reply.body;
      if (reply.type === 'R') await this.#answer(reply.body, password);
      if (reply.type === 'E') {
        this.close();
        const { C: code, M: text, S: severity, H: hint } = fieldsOf(reply);
        throw Object.assign(new Error(text), { code, severity, hint });
      }
    }
  }

  async #answer(request, password) {
    const code = request.readUInt32BE(0);
    const data = request.toString('utf8', 4);
    if (code === 3) this.send(serialize.password(password));
    if (code === 10) {
      this.scram = sasl.startSession(data.split('\0'));
      this.send(serialize.sendSASLInitialResponseMessage(this.scram.mechanism, this.scram.response));
    }
    if (code === 11) {
      await sasl.continueSession(this.scram, password, data);
      this.send(serialize.sendSCRAMClientFinalMessage(this.scram.response));
    }
    if (code === 12) sasl.finalizeSession(this.scram, data);
  }

  /** Sends the buffers in one write. */
  send(...buffers) {
    this.socket.write(Buffer.concat(buffers));
  }

  /** Sends each byte in a packet of its own. */
  async trickle(...buffers) {
    for (const byte of Buffer.concat(buffers)) {
      this.socket.write(Buffer.of(byte));
      await new Promise((resolve) => setTimeout(resolve, 1));
    }
  }

  async #nextChunk() {
    this.#chunks ??= this.socket[Symbol.asyncIterator]();
    const { value } = await this.#chunks.next().catch(() => ({}));
    return value;
  }

  async readBytes(length) {
    const chunks = [this.#buffer];
    for (let size = this.#buffer.length; size < length; size += chunks.at(-1).length) {
      const chunk = await this.#nextChunk();
      if (!chunk) throw new Error('the connection closed');
      chunks.push(chunk);
    }
    const bytes = chunks.length === 1 ? chunks[0] : Buffer.concat(chunks);
    this.#buffer = bytes.subarray(length);
    return bytes.subarray(0, length);
  }

  /** The next message, as `{ type, body }`. */
  async next() {
    const header = await this.readBytes(5);
    return { type: String.fromCharCode(header[0]), body: await this.readBytes(header.readUInt32BE(1) - 4) };
  }

  /** The messages up to and including the next of this type. */
  async until(type = 'Z') {
    const messages = [await this.next()];
    while (messages.at(-1).type !== type) messages.push(await this.next());
    return messages;
  }

  query(sql) {
    this.send(serialize.query(sql));
    return this.until('Z');
  }

  /** Waits for the other side to close, and returns the bytes that were still unread. */
  async rest() {
    const chunks = [this.#buffer];
    for (let chunk = await this.#nextChunk(); chunk; chunk = await this.#nextChunk()) chunks.push(chunk);
    return Buffer.concat(chunks);
  }

  /** Sends this connection's CancelRequest, to its own port unless told another, and waits until it is taken. */
  async cancel(port = this.socket.remotePort) {
    const canceller = await RawClient.open({ host: this.socket.remoteAddress, port });
    canceller.send(cancelRequest(this.cancelKey));
    await canceller.rest();
  }

  close() {
    this.socket.destroy();
  }
}
