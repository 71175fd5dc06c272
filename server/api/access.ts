import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { VoxcastError } from '../../shared/errors.js';

function digest(text: string): Buffer {
  return createHash('sha256').update(text).digest();
}

export function bearerToken({ authorization }: IncomingHttpHeaders): string | undefined {
  return /^Bearer (.+)$/i.exec(authorization ?? '')?.[1];
}

/** Decides who may come in. */
export class Access {
  private readonly tokenDigest: Buffer;

  constructor(
    token: string,
    private readonly allowedOrigins: string[],
  ) {
    this.tokenDigest = digest(token);
  }

  /** Throws unless the request has the token and comes from a program, the daemon's own page or an allowed origin. */
  admit({ origin, host }: IncomingHttpHeaders, token: string | undefined): void {
    if (origin !== undefined && !this.allowedOrigins.includes(origin) && URL.parse(origin)?.host !== host) {
      throw new VoxcastError('forbidden', 'Pages of this origin may not use the daemon. Start it with --allow-origin.');
    }
    if (token === undefined || !timingSafeEqual(digest(token), this.tokenDigest)) {
      throw new VoxcastError(
        'unauthorized',
        'The token is missing or wrong. Use the one that the daemon was started with.',
      );
    }
  }
}
