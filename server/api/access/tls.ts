import { createSecureContext } from 'node:tls';
import { VoxcastError } from '../../../shared/errors.js';
import { readSettingFile } from './setting-file.js';

export interface Tls {
  cert: Buffer;
  key: Buffer;
}

export function readTls(files: { cert: string; key: string }): Tls {
  const tls = { cert: readSettingFile('certificate', files.cert), key: readSettingFile('private key', files.key) };
  try {
    // An empty file would pass for one that was not given.
    if (tls.cert.length === 0 || tls.key.length === 0) throw new Error('a file is empty');
    createSecureContext(tls);
    return tls;
  } catch (error) {
    const message = `The certificate and key cannot be used (${(error as Error).message}). Give a matching pair in PEM, without a passphrase.`;
    throw new VoxcastError('invalid-argument', message);
  }
}
