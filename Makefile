# FREQCUT_DATA names the folder of public test data (docs/reference/data.md). Without it those tests skip.
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
PLATFORMS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64
DIST ?= dist
LINT := github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0
FUZZTIME ?= 2m

export CGO_ENABLED := 0

.PHONY: build test lint fuzz dist

build:
	go build -o bin/ ./cmd/freqcut

test: build
	@bin/freqcut highs install || { echo "HiGHS cannot be installed here, so its tests will skip."; [ -z "$$CI" ]; }
	go test -timeout 14m ./...

lint:
	go build ./...
	go vet ./...
	go run $(LINT) run ./...

fuzz:
	@set -e; for package in $$(go list ./...); do \
		for target in $$(go test -list '^Fuzz' $$package | grep '^Fuzz'); do \
			go test -run '^$$' -fuzz "^$$target\$$" -fuzztime $(FUZZTIME) $$package; \
		done; \
	done

# An archive has the command beside the committed source, so that the Go tutorials work from it too.
dist:
	@set -e; mkdir -p '$(DIST)'; out=$$(cd '$(DIST)' && pwd); stage=$$(mktemp -d); trap 'rm -r "$$stage"' EXIT; \
	for platform in $(PLATFORMS); do \
		system=$${platform%/*}; name='freqcut-$(VERSION)'-$$system-$${platform#*/}; exe=freqcut; kind=tar.gz; \
		if [ $$system = windows ]; then exe=freqcut.exe; kind=zip; fi; \
		GOOS=$$system GOARCH=$${platform#*/} go build -trimpath -ldflags '-s -w -X main.release=$(VERSION)' -o "$$stage/$$exe" ./cmd/freqcut; \
		git archive --prefix="$$name/" --add-file="$$stage/$$exe" -o "$$out/$$name.$$kind" HEAD; \
	done; \
	cd "$$out"; shasum -a 256 'freqcut-$(VERSION)'-* | tee SHA256SUMS
