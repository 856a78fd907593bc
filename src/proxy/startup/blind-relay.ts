import type { Socket } from 'node:net';
import type { Link, SessionControl } from '../types.js';

/** Relays a replication connection without reading it. */
export function relayBlindly(link: Link): SessionControl {
  forward(link.client, link.fromClient, link.backend);
  forward(link.backend, link.fromBackend, link.client);
  return {
    cancel: () => link.cancelBackend(),
    // With no sight of where a command ends, a base backup gets the whole of the drain's time to finish.
    drain: () => {},
  };
}

function forward(source: Socket, alreadyRead: Buffer, target: Socket): void {
  target.write(alreadyRead);
  source.pipe(target);
  source.once('close', () => target.destroySoon());
}
