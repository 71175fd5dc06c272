// The SDK's validator would try to compile its checks with `new Function`, which the page's policy forbids. It lies
// inside the SDK's bundle, and takes its settings from here.
Object.assign(globalThis, { __zod_globalConfig: { jitless: true } });

export {};
