import { z } from 'zod';
import { handleSchema, method } from '../method.js';
import type { LoadedVolume } from './loading.js';
import type { MadeMesh } from './meshes.js';

const ticket = z.string().max(64);

export interface MadeShare {
  share: number;
  ticket: string;
}

export const shareMethods = {
  shareVolume: method({ volume: handleSchema }).returns<MadeShare>(),
  shareMesh: method({ list: handleSchema }).returns<MadeShare>(),
  openSharedVolume: method({ ticket }).returns<LoadedVolume>(),
  openSharedMesh: method({ ticket }).returns<MadeMesh>(),
};
