FROM --platform=$BUILDPLATFORM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG TARGETARCH VERSION
RUN CGO_ENABLED=0 GOARCH=$TARGETARCH go build -trimpath -ldflags "-s -w -X main.release=$VERSION" -o /out/chestore ./cmd/chestore \
    && scripts/licences >/out/copyright \
    && mkdir -p /out/writable/run/nfd /out/writable/var/cache/chestore /out/writable/tmp

FROM scratch
COPY --from=build /out/chestore /usr/bin/chestore
COPY --from=build --chown=65532:65532 /out/writable/ /
COPY configs/container.yaml /etc/chestore/chestore.yaml
COPY --from=build /out/copyright /usr/share/doc/chestore/copyright
ENV CHESTORE_CONFIG=/etc/chestore/chestore.yaml
USER 65532:65532
EXPOSE 6363/tcp 6363/udp 9363/tcp
ENTRYPOINT ["/usr/bin/chestore"]
CMD ["serve"]
