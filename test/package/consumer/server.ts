// Type-checked against the packed package as a Node program is. It is never run.
import { connect } from 'voxcast/client';
import { createServer, type GeneralAllocator, type ServerOptions } from 'voxcast/server';

const general: GeneralAllocator = { alloc: () => null, free: ({ byteOffset }) => void byteOffset.toFixed() };
const options: ServerOptions = { data: 'scans', port: 0, allocators: { general } };
const daemon = createServer(options);

export const url: string = (await daemon.listen()).url;
await connect(daemon.openChannel());

// @ts-expect-error A port is a number.
createServer({ port: '80' });
// @ts-expect-error An allocator also frees.
createServer({ allocators: { general: { alloc: () => null } } });
