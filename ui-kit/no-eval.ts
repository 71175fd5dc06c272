import { config } from 'zod';

// The SDK's validator would try to compile its checks with `new Function`, which the page's policy forbids.
config({ jitless: true });
