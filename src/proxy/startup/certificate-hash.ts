import { createHash } from 'node:crypto';

/** Hashes, and signatures that name one, by the hex of their object identifiers' DER. */
const HASHES: readonly (readonly [RegExp, string])[] = [
  // With RSA, or alone as in RSA-PSS. With ECDSA, OpenSSL 3.0 does not tell Postgres which hash it is.
  [/060960864801650304030d|0609608648016503040207/, 'sha3-224'],
  [/060960864801650304030e|0609608648016503040208/, 'sha3-256'],
  [/060960864801650304030f|0609608648016503040209/, 'sha3-384'],
  [/0609608648016503040310|060960864801650304020a/, 'sha3-512'],
  // With RSA, with ECDSA, or alone.
  [/06092a864886f70d01010e|06082a8648ce3d040301|0609608648016503040204/, 'sha224'],
  [/06092a864886f70d01010b|06082a8648ce3d040302|0609608648016503040201/, 'sha256'],
  [/06092a864886f70d01010c|06082a8648ce3d040303|0609608648016503040202/, 'sha384'],
  [/06092a864886f70d01010d|06082a8648ce3d040304|0609608648016503040203/, 'sha512'],
  // RFC 5929 puts SHA-256 in the place of MD5 and SHA-1.
  [/06092a864886f70d0101(04|05)|06072a8648ce3d0401/, 'sha256'],
];

/** Where the content of the DER element at `at` starts and ends. */
function contentAt(der: Buffer, at: number): [start: number, end: number] {
  const lengthBytes = der[at + 1] < 0x80 ? 0 : der[at + 1] - 0x80;
  const start = at + 2 + lengthBytes;
  return [start, start + (lengthBytes === 0 ? der[at + 1] : der.readUIntBE(at + 2, lengthBytes))];
}

/** What `tls-server-end-point` binds a login to. Null where Postgres may know of no hash, as with Ed25519. */
export function certificateHash(der: Buffer): Buffer | null {
  const [signedPart] = contentAt(der, 0);
  const [, signatureAlgorithm] = contentAt(der, signedPart);
  const algorithm = der.toString('hex', ...contentAt(der, signatureAlgorithm));
  const hash = HASHES.find(([identifier]) => identifier.test(algorithm))?.[1];
  return hash ? createHash(hash).update(der).digest() : null;
}
