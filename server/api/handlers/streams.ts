import { VoxcastError } from '../../../shared/errors.js';
import type { streamMethods } from '../../../shared/protocol/methods/streams.js';
import { Engine } from '../../rendering/engine/engine.js';
import type { Caller, Handlers } from '../calls/call.js';
import { FrameStream } from '../streaming/frame-stream.js';
import { LinkGauge } from '../streaming/link-gauge.js';

/** Streams belong to one connection. A client that resumes its session opens them again. */
const ofConnection = new WeakMap<AbortSignal, { gauge: LinkGauge; streams: WeakMap<Engine, FrameStream> }>();

function streamingOf({ connectionEnded: key }: Caller): NonNullable<ReturnType<typeof ofConnection.get>> {
  if (!ofConnection.has(key)) ofConnection.set(key, { gauge: new LinkGauge(), streams: new WeakMap() });
  return ofConnection.get(key)!;
}

export const streamHandlers: Handlers<keyof typeof streamMethods> = {
  openStream({ engine: handle, options }, { caller, handles }) {
    const engine = handles.get(handle, Engine);
    const [{ gauge, streams }, { connectionEnded }] = [streamingOf(caller), caller];
    const stream =
      streams.get(engine) ??
      new FrameStream(engine, gauge, connectionEnded, (event, sent) =>
        connectionEnded.aborted ? sent?.() : caller.send({ type: 'stream', engine: handle, event }, sent),
      );
    streams.set(engine, stream);
    stream.configure(options);
  },

  renderFinal({ engine, ticket }, { caller, handles }) {
    const stream = streamingOf(caller).streams.get(handles.get(engine, Engine));
    if (!stream) throw new VoxcastError('invalid-state', 'The engine has no stream. Call openStream first.');
    stream.requestFinal(ticket);
  },

  acknowledge: ({ packet, transferMs }, { caller }) => streamingOf(caller).gauge.acknowledge(packet, transferMs),
};
