import { VoxcastError } from '../../../shared/errors.js';
import type { streamMethods } from '../../../shared/protocol/methods/streams.js';
import { Engine } from '../../rendering/engine/engine.js';
import type { Caller, Handlers } from '../calls/call.js';
import { FrameStream } from '../streaming/frame-stream.js';
import { LinkGauge } from '../streaming/link-gauge.js';

const streams = new WeakMap<Engine, FrameStream>();
const gauges = new WeakMap<Caller, LinkGauge>();

function gaugeOf(caller: Caller): LinkGauge {
  if (!gauges.has(caller)) gauges.set(caller, new LinkGauge());
  return gauges.get(caller)!;
}

export const streamHandlers: Handlers<keyof typeof streamMethods> = {
  openStream({ engine: handle, options }, { caller, handles }) {
    const engine = handles.get(handle, Engine);
    const stream =
      streams.get(engine) ??
      new FrameStream(engine, gaugeOf(caller), (event, sent) =>
        caller.send({ type: 'stream', engine: handle, event }, sent),
      );
    streams.set(engine, stream);
    stream.configure(options);
  },

  renderFinal({ engine, ticket }, { handles }) {
    const stream = streams.get(handles.get(engine, Engine));
    if (!stream) throw new VoxcastError('invalid-state', 'The engine has no stream. Call openStream first.');
    stream.requestFinal(ticket);
  },

  acknowledge: ({ packet, transferMs }, { caller }) => gaugeOf(caller).acknowledge(packet, transferMs),
};
