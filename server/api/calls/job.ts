import { cancellation, fromErrorInfo, toErrorInfo, type ErrorInfo } from '../../../shared/errors.js';
import type { JobInfo } from '../../../shared/protocol/methods/session.js';
import { Call, type PreparedCall } from './call.js';
import { explain } from '../monitoring/incidents.js';

/** A long call that runs apart from any request. Its result waits until the client finishes or cancels it. */
export class Job {
  static readonly kind = 'job';
  readonly info: JobInfo = { progress: 0, state: 'running' };
  private readonly call: Call;
  private readonly ended: Promise<void>;
  private result: unknown;
  private handedOver = false;

  constructor(
    readonly method: string,
    prepared: PreparedCall,
    { caller, request }: Call,
  ) {
    const report = (fraction: number): void => {
      this.info.progress = Math.max(this.info.progress, Math.min(Math.floor(fraction * 100), 99));
    };
    this.call = new Call(caller, report, request);
    this.ended = prepared.run(this.call).then(
      (result) => {
        this.result = result;
        if (this.info.state === 'running') Object.assign(this.info, { progress: 100, state: 'done' });
      },
      (error: unknown) => this.fail(explain(error, method, caller.services.log)),
    );
  }

  /** Waits for the end and gives the result, whose handles are the client's from then on. */
  async finish({ work: { signal }, stored }: Call): Promise<unknown> {
    const cancel = (): void => this.cancel();
    signal.addEventListener('abort', cancel);
    await this.ended;
    signal.removeEventListener('abort', cancel);
    if (this.info.error) throw fromErrorInfo(this.info.error);
    this.handedOver = true;
    stored.push(...this.call.stored);
    return this.result;
  }

  /** Stops the job, or discards its result if it has one. */
  cancel(): void {
    if (this.handedOver) return;
    this.call.cancel();
    this.call.takeBack();
    this.fail(toErrorInfo(cancellation()));
  }

  release(): void {
    this.cancel();
  }

  private fail(error: ErrorInfo): void {
    if (this.info.error) return;
    const state = error.code === 'cancelled' ? 'cancelled' : 'failed';
    Object.assign(this.info, { state, error, progress: Math.min(this.info.progress, 99) });
  }
}
