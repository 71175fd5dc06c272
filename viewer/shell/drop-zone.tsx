import { Upload } from 'lucide-preact';
import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { droppedFiles } from '../../ui-kit/files.js';
import { takeFiles } from '../state/intake.js';
import { attempt } from '../state/notices.js';

/** The whole window takes files. */
export function DropZone(): VNode | null {
  // Each element that the drag crosses reports an entry and a leaving of its own.
  const [depth, setDepth] = useState(0);
  useLayoutEffect(() => {
    const controller = new AbortController();
    const on = (name: 'dragenter' | 'dragover' | 'dragleave' | 'drop', handle?: (data: DataTransfer) => void): void => {
      const listener = (event: DragEvent): void => {
        if (!event.dataTransfer?.types.includes('Files')) return;
        // Otherwise the browser leaves the page to show the file.
        event.preventDefault();
        handle?.(event.dataTransfer);
      };
      addEventListener(name, listener, { signal: controller.signal });
    };
    on('dragover');
    on('dragenter', () => setDepth((count) => count + 1));
    on('dragleave', () => setDepth((count) => Math.max(count - 1, 0)));
    on('drop', (data) => {
      setDepth(0);
      attempt('Could not read what was dropped', async () => takeFiles(await droppedFiles(data)));
    });
    return () => controller.abort();
  }, []);
  if (depth === 0) return null;
  return (
    <div class="drop-zone">
      <Upload size={36} strokeWidth={1.4} aria-hidden />
      <h2>Drop to open</h2>
      <p class="note">A scan as files, a folder or a zip; or labels, surfaces, a preset or saved work</p>
    </div>
  );
}
