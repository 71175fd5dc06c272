import { signal } from '@preact/signals';
import type { CallOptions, Color, ServerContext, VertexCallListContext } from '../../client-sdk/index.js';
import { download } from '../../ui-kit/files.js';
import { notify } from './notices.js';
import { perStudy, type Study } from './study.js';
import { runTask } from './task.js';

/** Apart from each other, and from the tones of tissue. */
const COLORS: Color[] = [
  [110, 190, 255],
  [140, 225, 130],
  [255, 205, 90],
  [215, 150, 255],
];

export interface Surface {
  list: VertexCallListContext;
  name: string;
  color: Color;
  opacity: number;
  isShown: boolean;
}

type Maker = (server: ServerContext, options: Required<CallOptions>) => Promise<VertexCallListContext>;

/** The meshes of a study: solid in 3D, and outlined in the planes. */
class Surfaces {
  readonly all = signal<Surface[]>([]);
  private made = 0;

  constructor(private readonly study: Study) {
    study.signal.addEventListener('abort', () => {
      for (const { list } of this.all.peek()) void list.releaseSessionResources();
    });
    study.view('3d').queue.on('connection', (status) => {
      if (status.state !== 'connected') return;
      const kept = this.all.peek().filter(({ list }) => !status.lost.some(({ resource }) => resource === list));
      if (!study.signal.aborted && kept.length < this.all.peek().length) this.show(kept);
    });
  }

  add(name: string, make: Maker, color = COLORS[this.made++ % COLORS.length]!): Promise<void> {
    return runTask(
      `Making the surface of ${name}`,
      `Could not make the surface of ${name}`,
      async (server, options) => {
        const list = await make(server, options);
        if (this.study.signal.aborted) return list.releaseSessionResources();
        if (list.params.bounds)
          return this.show([...this.all.peek(), { list, name, color, opacity: 1, isShown: true }]);
        notify({ kind: 'info', title: `There is nothing in ${name}.` });
        await list.releaseSessionResources();
      },
    );
  }

  addFile(file: File): Promise<void> {
    return this.add(file.name, async (server, options) => {
      const upload = await server.uploadFiles([file], options);
      try {
        return await server.loadVertexCallList(`${upload.path}/${file.name}`, { signal: options.signal });
      } finally {
        await upload.releaseSessionResources();
      }
    });
  }

  change({ list }: Surface, fields: Partial<Surface>): void {
    this.show(this.all.peek().map((surface) => (surface.list === list ? { ...surface, ...fields } : surface)));
  }

  remove({ list }: Surface): void {
    this.show(this.all.peek().filter((surface) => surface.list !== list));
    void list.releaseSessionResources();
  }

  save({ list, name }: Surface, format: 'stl' | 'obj'): Promise<void> {
    return runTask(`Exporting ${name}`, `Could not export ${name}`, async (_, options) => {
      const content = new Blob([await list.export({ format, ...options })], { type: `model/${format}` });
      download(content, name.replace(/\.(stl|obj)$/i, ''), format);
    });
  }

  private show(surfaces: Surface[]): void {
    for (const view of this.study.views) {
      const lists = surfaces
        .filter(({ isShown }) => isShown)
        .map(({ list, color, opacity }) => ({ list, color, opacity: view.isSlice ? 1 : opacity }));
      view.queue.setRenderParams({}, { lists });
    }
    this.all.value = surfaces;
  }
}

export const surfacesOf = perStudy((study) => new Surfaces(study));
