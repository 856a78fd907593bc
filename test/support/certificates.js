import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

export const EC_KEY = 'ec -pkeyopt ec_paramgen_curve:P-256';

/**
 * Makes a certificate with openssl, signed by `issuer` or else by itself. `names` is a subjectAltName, and `key` is
 * the argument of `-newkey` with any options of the signature.
 */
export function makeCertificate(folder, name, { issuer, names = 'IP:127.0.0.1', key = EC_KEY } = {}) {
  const [certFile, keyFile] = [join(folder, `${name}.crt`), join(folder, `${name}.key`)];
  const args = ['req', '-x509', '-newkey', ...key.split(' '), '-nodes', '-days', '2'];
  args.push('-subj', `/CN=${name}`, '-addext', `subjectAltName=${names}`, '-out', certFile, '-keyout', keyFile);
  if (issuer) args.push('-CA', issuer.certFile, '-CAkey', issuer.keyFile);
  execFileSync('openssl', args, { stdio: 'pipe' });
  return { certFile, keyFile, cert: readFileSync(certFile, 'utf8'), key: readFileSync(keyFile, 'utf8') };
}
