import { download } from '../../ui-kit/files.js';
import type { Study } from '../state/study.js';
import type { View } from './view.js';

/** Resolves once the canvas holds a final frame of the view's present state. */
async function settle({ queue, viewport }: View): Promise<void> {
  const frame = await queue.renderFinal();
  const shown = viewport.peek()!;
  if (shown.frame === frame) return;
  await new Promise<void>((resolve) => {
    const stop = shown.on('frame', () => (stop(), resolve()));
  });
}

/** `ratio` pixels of the image make one of the SVG's own. */
async function imageOf(svg: Element, ratio: number): Promise<HTMLImageElement> {
  const copy = svg.cloneNode(true) as Element;
  const [width, height] = ['width', 'height'].map((side) => Number(svg.getAttribute(side))) as [number, number];
  const attributes = { viewBox: `0 0 ${width} ${height}`, width: width * ratio, height: height * ratio };
  for (const [name, value] of Object.entries(attributes)) copy.setAttribute(name, String(value));
  const image = new Image();
  image.src = URL.createObjectURL(new Blob([new XMLSerializer().serializeToString(copy)], { type: 'image/svg+xml' }));
  await image.decode().finally(() => URL.revokeObjectURL(image.src));
  return image;
}

/** Saves the views that are in sight as one PNG, with their overlays. The patient is not named in it. */
export async function saveSnapshot(study: Study): Promise<void> {
  const views = study.views.filter(({ viewport }) => viewport.peek()?.canvas.clientWidth);
  await Promise.all(views.map(settle));
  const canvases = views.map(({ viewport }) => viewport.peek()!.canvas);
  const stage = canvases[0]!.closest('.views')!.getBoundingClientRect();
  const ratio = Math.min(devicePixelRatio, 2);
  const sheet = new OffscreenCanvas(Math.round(stage.width * ratio), Math.round(stage.height * ratio));
  const context = sheet.getContext('2d')!;
  context.fillStyle = '#1b2027';
  context.fillRect(0, 0, sheet.width, sheet.height);
  for (const canvas of canvases) {
    const { left, top } = canvas.getBoundingClientRect();
    const [x, y] = [left - stage.left, top - stage.top].map((offset) => Math.round(offset * ratio)) as [number, number];
    context.drawImage(canvas, x, y);
    const overlays = canvas.parentElement!.querySelector('.overlays');
    if (overlays) context.drawImage(await imageOf(overlays, canvas.width / canvas.clientWidth), x, y);
  }
  download(await sheet.convertToBlob({ type: 'image/png' }), `${study.title} snapshot`, 'png');
}
