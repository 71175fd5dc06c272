import { randomBytes } from 'node:crypto';
import type { Logger } from 'pino';
import { toErrorInfo, type ErrorInfo } from '../../shared/errors.js';

/** An unforeseen message may quote a file or name one. All from its first quotation or path on is dropped. */
function withoutData(message: string): string {
  return message.slice(0, 300).replace(/(["'`]|\S*[/\\]).*/s, '…');
}

/** The places in the code, without the message that a stack begins with. */
function framesOf(error: unknown): string[] {
  if (!(error instanceof Error) || !error.stack) return [];
  return error.stack
    .replace(error.message, '')
    .split('\n')
    .flatMap((line) => /^ {4}at (.+)$/.exec(line)?.[1] ?? []);
}

/**
 * What a client is told of a failure. A fault of the daemon's own is logged, by its place in the code and never by its
 * text, under a number that the client gets too.
 */
export function explain(error: unknown, during: string, log: Logger): ErrorInfo {
  const info = toErrorInfo(error);
  if (info.code !== 'internal' || info.details?.incident) return info;
  const incident = randomBytes(4).toString('hex');
  const kind = error instanceof Error ? error.constructor.name : typeof error;
  log.error({ incident, during, kind, frames: framesOf(error) }, 'The daemon failed');
  const message = `The daemon failed: ${withoutData(info.message)} (incident ${incident} in its log). Please report this.`;
  return { code: 'internal', message, details: { incident } };
}
