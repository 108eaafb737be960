# FREQCUT_DATA names the folder of public test data (docs/reference/data.md). Without it those tests skip.
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
PLATFORMS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64
DIST ?= dist
LINT := github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0
FUZZTIME ?= 2m
# The last release, whose exported names must be kept.
RELEASE := 06921af
# The tests that run under the race detector. Those named here use several threads without saying so.
RACE := Threads|Concurrent|Crew|HelperTakesPart|RefineEqualsElimination|UnlimitedRunsEnd|CrowdedNetworks
# This one would take minutes, and solve/race_test.go stands in for it.
RACE_SKIP := TestTreesOnThreadsEqualBruteForce

export CGO_ENABLED := 0
# With the same paths everywhere, one build cache serves the tests, the archives and the tutorials.
export GOFLAGS := $(shell go env GOFLAGS) -trimpath

.PHONY: build test lint apidiff race fuzz dist

build:
	go build -o bin/ ./cmd/freqcut

test: build
	@bin/freqcut highs install || { echo "HiGHS cannot be installed here, so its tests will skip."; [ -z "$$CI" ]; }
	go test -timeout 14m ./...

lint:
	go build ./...
	go vet ./...
	go run $(LINT) run ./...

apidiff:
	.ci/apidiff $(RELEASE)

# The race detector needs cgo and a C compiler, although freqcut does not.
race:
	CGO_ENABLED=1 go test -race -vet=off -short -timeout 5m -run '$(RACE)' -skip '$(RACE_SKIP)' \
		$$(grep -rlE --include='*_test.go' '^func Test\w*($(RACE))' . | xargs -n1 dirname | sort -u)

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
	cd "$$out"; $$(command -v sha256sum || echo shasum -a 256) 'freqcut-$(VERSION)'-* >SHA256SUMS; cat SHA256SUMS
