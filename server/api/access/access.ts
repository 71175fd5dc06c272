import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { VoxcastError } from '../../../shared/errors.js';
import { answersTo } from './hosts.js';
import type { Settings } from '../options.js';
import { SignedTokens, wrongToken, type Grant } from './tokens.js';

function digest(text: string): Buffer {
  return createHash('sha256').update(text).digest();
}

export function bearerToken({ authorization }: IncomingHttpHeaders): string | undefined {
  return /^Bearer (.+)$/i.exec(authorization ?? '')?.[1];
}

/** Decides who may come in, and with what rights. */
export class Access {
  private readonly tokenDigest: Buffer;
  private readonly signed?: SignedTokens;

  constructor(
    token: string,
    private readonly settings: Pick<Settings, 'host' | 'allowedOrigins' | 'allowedHosts' | 'jwt'>,
  ) {
    this.tokenDigest = digest(token);
    this.signed = settings.jwt && new SignedTokens(settings.jwt);
  }

  isListedOrigin(origin: string | undefined): origin is string {
    return origin !== undefined && this.settings.allowedOrigins.includes(origin);
  }

  checkHost({ host }: IncomingHttpHeaders): void {
    if (answersTo(host, this.settings.host, this.settings.allowedHosts)) return;
    throw new VoxcastError('forbidden', 'The daemon does not answer to this host name. Start it with --allow-host.');
  }

  /** Throws unless the request has a token and comes from a program, the daemon's own page or an allowed origin. */
  async admit(headers: IncomingHttpHeaders, token: string | undefined): Promise<Grant> {
    const { origin, host } = headers;
    this.checkHost(headers);
    if (origin !== undefined && URL.parse(origin)?.host !== (host ?? '') && !this.isListedOrigin(origin)) {
      throw new VoxcastError('forbidden', 'Pages of this origin may not use the daemon. Start it with --allow-origin.');
    }
    return this.grantOf(token);
  }

  async grantOf(token: string | undefined): Promise<Grant> {
    if (token !== undefined && timingSafeEqual(digest(token), this.tokenDigest)) return {};
    if (token === undefined || !this.signed) throw wrongToken();
    return this.signed.verify(token);
  }
}
