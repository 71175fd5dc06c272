import type { Socket } from 'node:net';
import type { WebSocket } from 'ws';

/** Beats without a sign of life that end a client for which something is under way. */
const BEATS_WHILE_BUSY = 3;
/** An idle one costs little, and may be a script that computes, or a program halted in a debugger. */
const BEATS_WHILE_IDLE = 20;
/** From here on, what the client holds may give way to others. */
const BEATS_UNTIL_SILENT = 2;

/** What the system has not yet taken of the write in progress. No public figure moves within one large write. */
function stuckBytes(stream: Socket): number {
  return (stream as { _handle?: { writeQueueSize?: number } })._handle?.writeQueueSize ?? 0;
}

/** Pings a client, which also keeps proxies from cutting an idle socket, and says when it is to be given up. */
export function startHeartbeat(
  socket: WebSocket,
  stream: Socket,
  periodMs: number,
  client: { isBusy(): boolean; setSilent(isSilent: boolean): void; giveUp(): void },
): void {
  let last = { read: stream.bytesRead, stuck: 0 };
  let hasAnswered = false;
  let missed = 0;
  socket.on('pong', () => (hasAnswered = true));
  // Beats are counted, not seconds: a daemon that has stood still must not blame its clients.
  const timer = setInterval(() => {
    const now = { read: stream.bytesRead, stuck: stuckBytes(stream) };
    // On a slow link a ping waits behind a large frame, and its answer behind an upload. Moving bytes count too.
    const isMoving = now.stuck !== last.stuck || (now.stuck === 0 && now.read !== last.read);
    missed = hasAnswered || isMoving ? 0 : missed + 1;
    [last, hasAnswered] = [now, false];
    client.setSilent(missed >= BEATS_UNTIL_SILENT);
    if (missed >= (client.isBusy() ? BEATS_WHILE_BUSY : BEATS_WHILE_IDLE)) client.giveUp();
    else socket.ping();
  }, periodMs).unref();
  socket.on('close', () => clearInterval(timer));
}
