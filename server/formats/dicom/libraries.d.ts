declare module 'dicom-character-set' {
  export function convertBytes(characterSet: string | undefined, bytes: Uint8Array, options?: { vr: string }): string;
}

declare module 'jpeg-lossless-decoder-js' {
  export class Decoder {
    /** The rows decoded so far. */
    yLoc: number;
    select7(): number;
    getPreviousX(): number;
    getPreviousY(): number;
    decode(buffer: ArrayBufferLike, offset: number, length: number): Uint8Array | Uint16Array;
  }
}
