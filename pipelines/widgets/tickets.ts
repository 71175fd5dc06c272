import type { ServerContext, ShareContext } from '../../client-sdk/index.js';
import type { Resource } from '../graph/holdings.js';
import type { Scene } from '../packages/scene.js';
import type { SharedScene, Widget } from './messages.js';

/** The page draws on a connection of its own, so what its viewers show is shared with it for as long as they do. */
export class Tickets {
  private readonly shares = new Map<Resource, ShareContext>();

  async share(server: ServerContext, { volume, params, lists }: Scene): Promise<SharedScene> {
    for (const resource of [volume, ...lists.map(({ list }) => list)]) {
      if (!this.shares.has(resource)) this.shares.set(resource, await server.share(resource));
    }
    const ticketOf = (resource: Resource): string => this.shares.get(resource)!.ticket;
    return {
      volume: ticketOf(volume),
      params: { ...params, transform: params.transform && Array.from(params.transform) },
      lists: lists.map((each) => ({
        ...each,
        list: ticketOf(each.list),
        transform: each.transform && Array.from(each.transform),
      })),
    };
  }

  async keepOnly(widgets: Widget[]): Promise<void> {
    const scenes = widgets.flatMap((widget) => (widget.kind === 'viewer' ? [widget.scene] : []));
    const shown = new Set(scenes.flatMap(({ volume, lists }) => [volume, ...lists.map(({ list }) => list)]));
    for (const [resource, share] of this.shares) {
      if (!shown.has(share.ticket) && this.shares.delete(resource)) await share.releaseSessionResources();
    }
  }
}
