FROM golang:1.26-bookworm AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
# With .git, so that "headend version" names the commit.
COPY . .
RUN make build && go run ./packaging/notices bin/headend >bin/THIRD-PARTY-NOTICES.txt

FROM debian:bookworm-slim
RUN apt-get update \
    && apt-get install -y --no-install-recommends ca-certificates \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10102 --user-group --groups dialout --home-dir /var/lib/headend --shell /usr/sbin/nologin headend \
    && install -d -o headend -g headend -m 750 /var/lib/headend
COPY --from=build /src/bin/headend /usr/local/bin/headend
COPY --from=build /src/bin/THIRD-PARTY-NOTICES.txt /usr/share/doc/headend/
USER 10102
WORKDIR /var/lib/headend
VOLUME /var/lib/headend
ENV HEADEND_LISTEN=0.0.0.0:8102
EXPOSE 8102
HEALTHCHECK --interval=10s --timeout=5s --start-period=60s CMD ["headend", "health"]
ENTRYPOINT ["headend"]
CMD ["serve"]
