import { createReadStream } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import type { Catalog } from '../formats/catalog.js';
import type { Spool } from '../formats/files/spool.js';
import { checkUpload, Upload } from '../formats/files/upload.js';
import { decodeContainer, encodeContainer, type Bytes } from './container.js';

const KIND = 'upload';
const PIECE_BYTES = 1 << 20;

export interface UploadServices {
  spool: Pick<Spool, 'makeFolder' | 'remove'>;
  catalog: Catalog;
}

const headerSchema = z.object({
  files: z.array(z.object({ name: z.string(), size: z.int().nonnegative() })),
  mark: z.string(),
});

/** The files of a finished upload, end to end. */
export function encodeUpload({ files, folder, mark }: Upload): Bytes {
  async function* contents(): AsyncGenerator<Uint8Array> {
    for (const { name } of files) yield* createReadStream(join(folder.root, name), { highWaterMark: PIECE_BYTES });
  }
  return encodeContainer(KIND, { files, mark }, contents());
}

export function decodeUpload({ spool, catalog }: UploadServices, bytes: Bytes): Promise<Upload> {
  return decodeContainer(KIND, headerSchema, bytes, async ({ files, mark }, fill) => {
    checkUpload(files);
    const folder = await spool.makeFolder();
    const upload = new Upload(files, spool, folder, catalog.of(folder), mark);
    try {
      for (let left = upload.size; left > 0; left -= PIECE_BYTES) {
        const piece = new Uint8Array(Math.min(left, PIECE_BYTES));
        await fill(piece);
        await upload.intake.put(piece);
      }
      await upload.open();
      return upload;
    } catch (error) {
      upload.release();
      throw error;
    }
  });
}
