# The server, its page and the demo. From the top of the checkout:
#   docker build -f deploy/Dockerfile -t kinemesh:0.1.0 .
FROM debian:bookworm-slim AS build
WORKDIR /source
COPY . .
RUN ./run build && cmake --install build --component server --strip --prefix /usr/local

FROM debian:bookworm-slim
# libwebsockets loads its libuv plug-in while running, so ldd does not show that one.
RUN apt-get update \
 && apt-get install -y --no-install-recommends \
    libassimp5 libcholmod3 libdraco7 libexpat1 libgcc-s1 libglpk40 libjansson4 libjpeg62-turbo liblapacke \
    libmeshoptimizer2d libopenblas0-pthread libprotobuf-c1 libssl3 libstb0 libstdc++6 libuv1 \
    libpng16-16 libwebsockets-evlib-uv libwebsockets17 libxxhash0 libyaml-0-2 libzstd1 zlib1g \
 && rm -rf /var/lib/apt/lists/*
COPY --from=build /usr/local/libexec/kinemesh /usr/local/libexec/kinemesh
RUN ln -s ../libexec/kinemesh/kinemesh /usr/local/bin/kinemesh && kinemesh --version

# OpenBLAS would start an idle thread for each core of the host.
ENV KINEMESH_HOST=0.0.0.0 KINEMESH_LOG_FORMAT=json OPENBLAS_NUM_THREADS=1
USER 65532:65532
EXPOSE 8080
# With no shell between, the server itself gets SIGTERM, and drains.
ENTRYPOINT ["kinemesh"]
CMD ["serve"]
