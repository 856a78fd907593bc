import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

/** Makes a certificate with openssl, signed by `issuer` or else by itself. `names` is a subjectAltName. */
export function makeCertificate(folder, name, { issuer, names = 'IP:127.0.0.1' } = {}) {
  const [certFile, keyFile] = [join(folder, `${name}.crt`), join(folder, `${name}.key`)];
  const args = ['req', '-x509', '-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes', '-days', '2'];
  args.push('-subj', `/CN=${name}`, '-addext', `subjectAltName=${names}`, '-out', certFile, '-keyout', keyFile);
  if (issuer) args.push('-CA', issuer.certFile, '-CAkey', issuer.keyFile);
  execFileSync('openssl', args, { stdio: 'pipe' });
  return { certFile, keyFile, cert: readFileSync(certFile, 'utf8'), key: readFileSync(keyFile, 'utf8') };
}
