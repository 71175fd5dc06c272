import { cancellation, VoxcastError } from '../../../shared/errors.js';
import { quote } from '../faults.js';
import type { PacsSettings } from './settings.js';

export interface Reply {
  status: number;
  contentType: string;
  /** Must be read, to its end or to a `break`. */
  body: AsyncIterable<Uint8Array>;
}

/** Asks one PACS. Its errors never hold the address, which carries patients' names, nor anything that the PACS says. */
export class PacsHttp {
  /** For messages. */
  readonly title: string;

  constructor(
    name: string,
    private readonly settings: PacsSettings,
  ) {
    this.title = `The PACS ${quote(name)}`;
  }

  async get(resource: string, accept: string, signal?: AbortSignal): Promise<Reply> {
    const { url, timeoutSeconds } = this.settings;
    const controller = new AbortController();
    /** Only the time spent waiting for the PACS counts, not that spent on what it has sent. */
    const patiently = async <Result>(step: () => Promise<Result>): Promise<Result> => {
      const abort = (): void => controller.abort();
      const timer = setTimeout(abort, 1000 * timeoutSeconds);
      signal?.addEventListener('abort', abort);
      if (signal?.aborted) abort();
      try {
        return await step();
      } catch (error) {
        if (signal?.aborted) throw cancellation();
        const code = ((error as Error).cause as NodeJS.ErrnoException | undefined)?.code ?? 'network error';
        throw this.unavailable(
          controller.signal.aborted ? `was silent for ${timeoutSeconds} s` : `is out of reach (${code})`,
        );
      } finally {
        clearTimeout(timer);
        signal?.removeEventListener('abort', abort);
      }
    };
    // A redirect is not followed: it would take the credentials to a place that the operator did not name.
    const init = { headers: this.headers(accept), redirect: 'manual', signal: controller.signal } as const;
    const { status, ok, headers, body } = await patiently(() => fetch(`${url.replace(/\/+$/, '')}/${resource}`, init));
    if (!ok) {
      controller.abort();
      throw this.refusal(status);
    }
    async function* chunks(): AsyncGenerator<Uint8Array> {
      const reader = body?.getReader();
      try {
        for (let next; reader && !(next = await patiently(() => reader.read())).done;) yield next.value;
      } finally {
        controller.abort();
      }
    }
    return { status, contentType: headers.get('content-type') ?? '', body: chunks() };
  }

  /** The whole of a JSON answer, unparsed. It is empty where nothing matches. */
  async getJson(resource: string, maxBytes: number, signal?: AbortSignal): Promise<Buffer> {
    const chunks: Uint8Array[] = [];
    let size = 0;
    for await (const chunk of (await this.get(resource, 'application/dicom+json', signal)).body) {
      if ((size += chunk.length) > maxBytes) {
        throw new VoxcastError(
          'limit-exceeded',
          `${this.title} answers with more than ${maxBytes} bytes. Ask for less.`,
        );
      }
      chunks.push(chunk);
    }
    return Buffer.concat(chunks);
  }

  unavailable(cause: string, details?: Record<string, unknown>): VoxcastError {
    return new VoxcastError('unavailable', `${this.title} ${cause}. Try again, or tell the operator.`, details);
  }

  private headers(accept: string): Headers {
    const { username, password, token } = this.settings;
    const headers = new Headers(this.settings.headers);
    headers.set('accept', accept);
    if (token !== undefined) headers.set('authorization', `Bearer ${token}`);
    if (username !== undefined)
      headers.set('authorization', `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}`);
    return headers;
  }

  private refusal(status: number): VoxcastError {
    if (status === 401 || status === 403) {
      return new VoxcastError(
        'forbidden',
        `${this.title} refuses the daemon's credentials (HTTP ${status}). Tell the operator.`,
      );
    }
    if (status === 404 || status === 410) {
      return new VoxcastError('not-found', `${this.title} has no such study or series, or its address is wrong.`);
    }
    return this.unavailable(`answers HTTP ${status}`, { status });
  }
}
