import { ResourceContext } from './resource-context.js';

/** The min/max octree of a volume, by which rays skip what they would not show. */
export class OctreeContext extends ResourceContext {}
