/** Every way in which a call can fail. docs/errors.md explains each. */
export const ERROR_CODES = [
  'unauthorized',
  'forbidden',
  'not-found',
  'already-exists',
  'invalid-argument',
  'invalid-state',
  'invalid-data',
  'unsupported-format',
  'unsupported-version',
  'ambiguous-series',
  'limit-exceeded',
  'unavailable',
  'cancelled',
  'disconnected',
  'internal',
] as const;

/**
 * Every way in which a call can fail. docs/errors.md gives the cause and the remedy of each.
 * @useDeclaredType
 */
export type ErrorCode = (typeof ERROR_CODES)[number];

/** An error as plain data, for the wire and for messages between threads. */
export interface ErrorInfo {
  /** The kind of failure, for programs to go by. */
  code: ErrorCode;
  /** The cause and the remedy, for people. */
  message: string;
  /** Facts for programs, such as the `series` of `ambiguous-series`. */
  details?: Record<string, unknown>;
}

/** Every failure of Voxcast. Programs go by `code`; `message` names the cause and the remedy, for people. */
export class VoxcastError extends Error {
  /** The same for every code. */
  override readonly name = 'VoxcastError';

  /** A custom loader can throw one, and its code then reaches the client. */
  constructor(
    /** The kind of failure, for programs to go by. */
    readonly code: ErrorCode,
    message: string,
    /** Facts for programs, such as the `series` of `ambiguous-series`. */
    readonly details?: Record<string, unknown>,
  ) {
    super(message);
  }
}

export function toErrorInfo(error: unknown): ErrorInfo {
  if (!(error instanceof VoxcastError)) {
    return { code: 'internal', message: error instanceof Error ? error.message : String(error) };
  }
  const { code, message, details } = error;
  return details ? { code, message, details } : { code, message };
}

export function fromErrorInfo({ code, message, details }: ErrorInfo): VoxcastError {
  return new VoxcastError(code, message, details);
}

export function cancellation(): VoxcastError {
  return new VoxcastError('cancelled', 'The call was cancelled.');
}
