# From the root of a checkout: docker build -f deploy/Dockerfile -t voxcast .

FROM node:22-bookworm-slim AS build
WORKDIR /source
COPY . .
RUN npm run setup && npm prune --omit=dev --ignore-scripts

FROM node:22-bookworm-slim
WORKDIR /opt/voxcast
COPY --from=build /source/package.json /source/LICENSE ./
COPY --from=build /source/node_modules node_modules
COPY --from=build /source/build/kernels.wasm build/
COPY --from=build /source/dist dist
RUN mkdir /data && mkdir -m 700 /state && chown node /data /state
# Users' work is kept here. It holds patient data.
VOLUME /state

ENV VOXCAST_HOST=0.0.0.0 VOXCAST_DATA=/data VOXCAST_STATE=/state UV_THREADPOOL_SIZE=8 MALLOC_ARENA_MAX=2
USER 1000
EXPOSE 8088
ENTRYPOINT ["node", "/opt/voxcast/dist/server/cli/main.js"]
CMD ["serve"]
