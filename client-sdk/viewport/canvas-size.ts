import { MAX_IMAGE_SIDE, type ImageSize } from '../../shared/render-params/schema.js';

/** Keeps a canvas's pixels matched to its size on the screen, and reports each new size, the first one too. */
export function followCanvasSize(
  canvas: HTMLCanvasElement,
  maxPixelRatio: number,
  signal: AbortSignal,
  onResize: (size: ImageSize) => void,
): void {
  let told: ImageSize | undefined;
  const measure = (): void => {
    const { clientWidth, clientHeight } = canvas;
    // A hidden canvas keeps its last size.
    if (clientWidth === 0 || clientHeight === 0) return;
    const ratio = Math.min(devicePixelRatio, maxPixelRatio, MAX_IMAGE_SIDE / Math.max(clientWidth, clientHeight));
    const [width, height] = [clientWidth, clientHeight].map((side) => Math.max(Math.round(side * ratio), 1));
    if (told && width === told.width && height === told.height) return;
    told = { width: width!, height: height! };
    Object.assign(canvas, told);
    // A canvas that no style sizes is as large as its pixels, and would grow for ever.
    if (canvas.clientWidth !== clientWidth && canvas.clientWidth === width) canvas.style.width = `${clientWidth}px`;
    if (canvas.clientHeight !== clientHeight && canvas.clientHeight === height) {
      canvas.style.height = `${clientHeight}px`;
    }
    onResize(told);
  };
  // The ratio changes with the browser's zoom, and when the window moves to another screen.
  const watchRatio = (): void => {
    measure();
    matchMedia(`(resolution: ${devicePixelRatio}dppx)`).addEventListener('change', watchRatio, { once: true, signal });
  };
  const observer = new ResizeObserver(measure);
  observer.observe(canvas);
  signal.addEventListener('abort', () => observer.disconnect());
  watchRatio();
}
