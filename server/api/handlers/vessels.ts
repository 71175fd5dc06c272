import type { vesselMethods } from '../../../shared/protocol/methods/vessels.js';
import { findPath } from '../../analysis/trace/trace.js';
import { makeCurve } from '../../rendering/curved/curve.js';
import { reformat } from '../../rendering/curved/reformat.js';
import { Engine } from '../../rendering/engine/engine.js';
import type { Handlers } from '../calls/call.js';

export const vesselHandlers: Handlers<keyof typeof vesselMethods> = {
  findPath: ({ engine, start, end, params = {} }, { services, handles, work }) =>
    findPath(services.pool, handles.get(engine, Engine).volumeShown, { ends: [start, end], params }, work),

  setCurvedMPRPath: ({ engine, planes, options = {} }, { handles }) =>
    handles.get(engine, Engine).setCurve(planes ? makeCurve(planes, options) : undefined),

  async getCurvedReformat({ engine, planes, options = {} }, call) {
    const volume = await reformat(
      call.services,
      call.handles.get(engine, Engine).volumeShown,
      planes,
      options,
      call.work,
    );
    return { volume: call.keep(volume), params: volume.params, fingerprint: volume.survey.fingerprint() };
  },
};
