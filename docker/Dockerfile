# From the repository's root: docker build -f docker/Dockerfile -t pg-forecast .
FROM node:22-slim AS build
WORKDIR /app
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts
COPY tsconfig.json ./
COPY assembly assembly
COPY src src
RUN npm run build
# The image stands in front of your own Postgres, so it leaves out the embedded one, which is an optional package.
RUN npm ci --omit=dev --omit=optional --ignore-scripts

FROM node:22-slim
WORKDIR /app
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY package.json LICENSE ./
COPY sql sql
ENV NODE_ENV=production PG_FORECAST_HOST=0.0.0.0
# In place of koffi, another optional package, through which the proxy would limit glibc's memory arenas itself.
ENV MALLOC_ARENA_MAX=6
# The base image's "node" user, by number so that Kubernetes can tell that it is not root.
USER 1000:1000
EXPOSE 6543
ENTRYPOINT ["node", "/app/dist/cli/main.js"]
CMD ["serve"]
