import type { filterMethods } from '../../../shared/protocol/methods/filters.js';
import { filterVolume } from '../../analysis/filters/filters.js';
import { Volume } from '../../volumes/volume.js';
import type { Handlers } from '../calls/call.js';

export const filterHandlers: Handlers<keyof typeof filterMethods> = {
  async filterVolume({ volume: source, filter }, call) {
    const volume = await filterVolume(call.services, call.handles.get(source, Volume), filter, call.work);
    return { volume: call.keep(volume), params: volume.params, fingerprint: volume.survey.fingerprint() };
  },
};
