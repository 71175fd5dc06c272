import { VoxcastError } from '../../../shared/errors.js';
import type { Frame } from '../../../shared/frame.js';
import type { engineMethods } from '../../../shared/protocol/methods/engines.js';
import { Engine, type HeldFrame } from '../../rendering/engine.js';
import { Octree, Volume } from '../../volumes/volume.js';
import type { Call, Handlers } from '../call.js';

async function handOver(rendering: Promise<HeldFrame>, call: Call): Promise<Frame> {
  const { frame, free } = await rendering;
  call.afterReply(free);
  return frame;
}

export const engineHandlers: Handlers<keyof typeof engineMethods> = {
  createRenderEngine({ params = {} }, call) {
    const engine = new Engine(call.services.pool, call.services.images);
    engine.setParams(params);
    return { engine: call.keep(engine) };
  },

  setVolumeData(args, { handles }) {
    const engine = handles.get(args.engine, Engine);
    const volume = args.volume === null ? undefined : handles.get(args.volume, Volume);
    if (args.octree !== undefined && handles.get(args.octree, Octree).volume !== volume) {
      throw new VoxcastError(
        'invalid-argument',
        'The octree belongs to another volume. Leave it out to have one built.',
      );
    }
    engine.setVolume(volume);
  },

  setRenderParams: ({ engine, params }, { handles }) => handles.get(engine, Engine).setParams(params),

  getRenderParams: ({ engine }, { handles }) => handles.get(engine, Engine).params,

  render: ({ engine, request }, call) =>
    handOver(call.handles.get(engine, Engine).render(request, call.work.signal), call),

  renderStreamed({ engine: handle, previous, params, next }, call) {
    const engine = call.handles.get(handle, Engine);
    const started = engine.streamed;
    if (previous && !started) {
      throw new VoxcastError('invalid-state', 'There is no previous frame. Start one with the third argument.');
    }
    if (next && started && !previous) {
      throw new VoxcastError('invalid-state', 'A frame is waiting. Collect it with the first argument.');
    }
    if (next) engine.requireVolume();
    if (params) engine.setParams(params);
    if (previous) engine.streamed = undefined;
    if (next) {
      engine.streamed = engine.render(next);
      // Its failure is reported to the call that collects it.
      engine.streamed.catch(() => undefined);
    }
    return previous && started ? handOver(started, call) : null;
  },
};
