import type { VoxcastError } from '../../shared/errors.js';
import type { RenderEngineContext } from '../contexts/render-engine-context.js';
import type { LiveFrame } from './frame-assembler.js';

/** The `renderFinal` calls that wait for their frame. They outlast a lost connection that is restored. */
export class FinalRequests {
  private readonly waiting = new Map<number, { resolve(frame: LiveFrame): void; reject(error: VoxcastError): void }>();
  private lastTicket = 0;

  add(engine: RenderEngineContext): Promise<LiveFrame> {
    return new Promise((resolve, reject) => {
      this.waiting.set(++this.lastTicket, { resolve, reject });
      this.askAgain(engine);
    });
  }

  askAgain({ connection, handle }: RenderEngineContext): void {
    if (this.waiting.size === 0) return;
    connection.call('renderFinal', { engine: handle, ticket: this.lastTicket }).catch((error: VoxcastError) => {
      if (error.code !== 'disconnected' || connection.status.state === 'closed') this.fail(error);
    });
  }

  answer(upToTicket: number, frame: LiveFrame): void {
    for (const [ticket, request] of this.waiting) {
      if (ticket > upToTicket) return;
      this.waiting.delete(ticket);
      request.resolve(frame);
    }
  }

  fail(error: VoxcastError): void {
    for (const request of this.waiting.values()) request.reject(error);
    this.waiting.clear();
  }
}
