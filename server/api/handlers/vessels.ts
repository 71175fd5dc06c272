import type { vesselMethods } from '../../../shared/protocol/methods/vessels.js';
import { findPath } from '../../analysis/trace/trace.js';
import { Engine } from '../../rendering/engine.js';
import type { Handlers } from '../call.js';

export const vesselHandlers: Handlers<keyof typeof vesselMethods> = {
  findPath: ({ engine, start, end, params = {} }, { services, handles, work }) =>
    findPath(services.pool, handles.get(engine, Engine).volumeShown, { ends: [start, end], params }, work),
};
