import { cancellation, VoxcastError } from '../../../shared/errors.js';
import type { ServerMessage } from '../../../shared/protocol/messages.js';
import type { ArgsOf, MethodName, ResultOf } from '../../../shared/protocol/table.js';
import { Call, type Caller, type Services } from '../calls/call.js';
import { prepareCall } from '../calls/dispatcher.js';
import { Handles } from '../calls/handles.js';

/** One HTTP request as a client. It makes the protocol's own calls, and so meets the same checks as a connection. */
export class HttpSession implements Caller {
  readonly handles: Handles;
  readonly prepare = prepareCall;
  /** All of its calls are one run: they are cancelled together. */
  readonly run: Call;

  constructor(
    readonly services: Services,
    private readonly onEnd: () => void,
  ) {
    this.handles = new Handles(services.limits);
    this.run = new Call(this);
  }

  async call<Name extends MethodName>(method: Name, args: ArgsOf<Name>): Promise<ResultOf<Name>> {
    if (this.run.work.signal.aborted) throw cancellation();
    const result = await this.prepare(method, args).run(this.run);
    this.services.metrics.countFrame(result);
    return result;
  }

  close(): void {
    this.cancel();
    this.run.replied();
    this.handles.releaseAll();
    this.onEnd();
  }

  get connectionEnded(): AbortSignal {
    return this.run.work.signal;
  }

  leave(): void {
    this.close();
  }

  cancel(): void {
    this.run.cancel();
  }

  renew(): never {
    throw new VoxcastError('invalid-state', 'Each HTTP request brings its own token.');
  }

  /** Nothing can be sent unasked over HTTP. */
  send(_message: ServerMessage, sent?: () => void): void {
    sent?.();
  }
}
