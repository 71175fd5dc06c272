/** Allocators that hand out dirty blocks at an offset, and know which have not come back. */
export function countingAllocators() {
  const [volumes, images] = [new Set(), new Set()];
  const wrongFrees = [];
  const lend = (held, block) => (held.add(block), block);
  const takeBack = (held) => (block) => void (held.delete(block) || wrongFrees.push(block));
  const general = {
    alloc(byteLength) {
      const pages = Math.ceil((byteLength + 48) / 65536);
      const memory = new WebAssembly.Memory({ initial: pages, maximum: pages, shared: true });
      new Uint8Array(memory.buffer).fill(0xa5);
      return lend(volumes, { memory, byteOffset: 48 });
    },
    free: takeBack(volumes),
  };
  const image = {
    alloc: (byteLength) => lend(images, new Uint8Array(new SharedArrayBuffer(byteLength + 16), 16).fill(0xa5)),
    free: takeBack(images),
  };
  return { allocators: { general, image }, volumes, images, wrongFrees };
}
