# Untried: no container engine was at hand when this was written.
#
#   docker build -t grantline .
#   docker run --init --stop-timeout 60 -p 127.0.0.1:8080:8080 -v grantline:/var/lib/grantline grantline
FROM golang:1.26-bookworm AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG VERSION=development
RUN CGO_ENABLED=0 go build -trimpath -ldflags "-s -w -X main.version=$VERSION" -o /grantline ./cmd/grantline

# This image has PostgreSQL for a container run with no DATABASE_URL.
FROM postgres:17-bookworm
RUN apt-get update && apt-get install -y --no-install-recommends ca-certificates && rm -rf /var/lib/apt/lists/* \
    && install -d -o postgres -g postgres -m 0700 /var/lib/grantline
COPY --from=build /grantline /usr/local/bin/grantline
USER postgres
ENV GRANTLINE_ADDR=0.0.0.0:8080 GRANTLINE_DATA_DIR=/var/lib/grantline
VOLUME /var/lib/grantline
EXPOSE 8080
ENTRYPOINT ["grantline"]
CMD ["serve"]
