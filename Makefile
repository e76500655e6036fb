# Building needs Go alone. The tools below are installed on first use, outside
# go.mod, into a folder that every checkout shares.
TOOLS ?= $(abspath $(shell go env GOCACHE)/../grantline-tools)

TEMPL     := $(TOOLS)/templ@v0.3.1118/templ
SQLC      := $(TOOLS)/sqlc@v1.31.1/sqlc
GOLANGCI  := $(TOOLS)/golangci-lint@v2.15.0/golangci-lint
VERSITYGW := $(TOOLS)/versitygw@v1.8.0/versitygw
AIR       := $(TOOLS)/air@v1.67.4/air
NODE_DEPS := internal/test/node/node_modules/.package-lock.json

# TESTFLAGS=-race turns on the race detector. PKG narrows the run.
TESTFLAGS ?=
PKG ?=

.PHONY: help bench build dev release test test-slow soak generate verify lint

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  make %-10s %s\n", $$1, $$2 }' $(MAKEFILE_LIST)

build: ## Build bin/grantline
	go build -o bin/grantline ./cmd/grantline

dev: $(AIR) ## Run the service, and rebuild it on every change
	$(AIR)

release: ## Build static archives for Linux and macOS into dist/
	scripts/release

# The tests often wait on timers, so more of them run at once than there are cores.
# GOGC saves a tenth of the time spent linking. `make lint` runs go vet.
GO_TEST = PATH="$(dir $(VERSITYGW)):$$PATH" GOGC=400 go run ./internal/test/withpostgres \
  go test -vet=off -timeout 20m -p 4 -parallel 4 $(TESTFLAGS)
# These start first, so that the run does not end by waiting for one of them.
LONGEST_FIRST = ./cmd/grantline ./internal/service/platformaccess ./internal/test/e2e ./internal/service/inbox

test: $(VERSITYGW) $(NODE_DEPS) ## Run the tests, starting the servers that they need
	$(GO_TEST) $(or $(PKG),$(LONGEST_FIRST) ./...)

test-slow: $(VERSITYGW) $(NODE_DEPS) ## Run the audit of every page, the short soak and the real time-outs
	$(GO_TEST) -tags slow ./internal/test/e2e ./internal/test/soak ./internal/test/timeouts

EVENTS ?= 100000
KILLS ?= 50
SEED ?= 1

soak: $(VERSITYGW) ## Run the long test under faults. EVENTS, KILLS and SEED size it
	PATH="$(dir $(VERSITYGW)):$$PATH" go test -tags slow ./internal/test/soak -v -count=1 -timeout 12h -events $(EVENTS) -kills $(KILLS) -seed $(SEED) -resume 2m

bench: build ## Measure speed and memory. BENCHFLAGS=-help lists the options
	go run ./internal/test/bench $(BENCHFLAGS)

generate: $(SQLC) $(TEMPL) ## Regenerate the queries and the views
	$(SQLC) generate
	rm store/models.discard.go
	$(TEMPL) fmt -log-level error views
	$(TEMPL) generate -log-level warn -path views

verify: ## Fail if generated code or go.mod is out of date
	@before="$$($(GENERATED_SUMS))" && $(MAKE) --no-print-directory -s generate && \
	  if [ "$$before" != "$$($(GENERATED_SUMS))" ]; then echo "Generated code was out of date. Commit what make generate changed."; exit 1; fi
	go mod tidy -diff

GENERATED_SUMS = find store views -type f | sort | xargs cksum

lint: $(GOLANGCI) $(NODE_DEPS) ## Run golangci-lint, which includes go vet, and oxlint
	GOGC=400 $(GOLANGCI) run --allow-parallel-runners $(or $(PKG),./...)
	internal/test/node/node_modules/.bin/oxlint --deny-warnings static/app.js internal/test/node

$(TEMPL):
	GOBIN=$(@D) go install github.com/a-h/templ/cmd/$(notdir $(@D))
$(SQLC):
	GOBIN=$(@D) go install github.com/sqlc-dev/sqlc/cmd/$(notdir $(@D))
$(GOLANGCI):
	GOBIN=$(@D) go install github.com/golangci/golangci-lint/v2/cmd/$(notdir $(@D))
$(AIR):
	GOBIN=$(@D) go install github.com/air-verse/$(notdir $(@D))
$(VERSITYGW):
	GOBIN=$(@D) go install github.com/versity/versitygw/cmd/$(notdir $(@D))

# Node serves only the tests and the JavaScript linter. Without it those tests skip.
$(NODE_DEPS): internal/test/node/package-lock.json
	@if command -v npm >/dev/null; then npm ci --prefix internal/test/node --no-audit --no-fund --ignore-scripts; \
	  else echo "npm is missing, so the tests that need it will be skipped"; fi
