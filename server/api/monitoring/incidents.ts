import { randomBytes } from 'node:crypto';
import type { Logger } from 'pino';
import { toErrorInfo, type ErrorInfo } from '../../../shared/errors.js';
import { placeOf } from '../../threads/fault-place.js';

/** An unforeseen message may quote a file or name one. All from its first quotation or path on is dropped. */
function withoutData(message: string): string {
  return message.slice(0, 300).replace(/(["'`]|\S*[/\\]).*/s, '…');
}

/**
 * What a client is told of a failure. A fault of the daemon's own is logged, by its place in the code and never by its
 * text, under a number that the client gets too.
 */
export function explain(error: unknown, during: string, log: Logger): ErrorInfo {
  const info = toErrorInfo(error);
  if (info.code !== 'internal' || info.details?.incident) return info;
  const incident = randomBytes(4).toString('hex');
  log.error({ incident, during, ...placeOf(error) }, 'The daemon failed');
  const message = `The daemon failed: ${withoutData(info.message)} (incident ${incident} in its log). Please report this.`;
  return { code: 'internal', message, details: { incident } };
}
