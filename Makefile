MODULES := . internal/interop examples/smf examples/replay examples/selftest

# Further flags for go test, as in: make test TESTFLAGS=-race
TESTFLAGS ?=
FUZZTIME ?= 5m
GOLANGCI_LINT ?= golangci-lint

# The released commits. Each has a folder in testdata/releases.
RELEASES := 319fa2e 95de090
LIBRARY := session alwayson upcnx paging pfcpmsg ngapie sbimsg driver driver/pfcpudp driver/sbihttp flowtest
APIDIFF_VERSION := v0.0.0-20261211212107-2c960c75c82f
APIDIFF := bin/apidiff-$(APIDIFF_VERSION)/apidiff

.PHONY: test race lint compat differ explore walks mutants fuzz bench

# Every test of every module.
test:
	@set -e; for m in $(MODULES); do go -C $$m test $(TESTFLAGS) ./...; done

# The packages that have goroutines, with the race detector. The machines have none.
race:
	go test -race ./driver/... ./examples/amf ./examples/minimal
	go -C examples/smf test -race ./...
	go -C examples/selftest test -race ./driven

lint:
	@unformatted=$$(gofmt -l .); test -z "$$unformatted" || { echo "not formatted: $$unformatted"; exit 1; }
	@set -e; for m in $(MODULES); do go -C $$m vet ./...; (cd $$m && $(GOLANGCI_LINT) run ./...); done

# Holds the library against each release: its API, the snapshots that it wrote, and its example hosts. apidiff
# exits with 0 whatever it finds, so its output is the verdict, and two different packages show that it still
# has one. A release has no file for a package that came after it.
compat: $(APIDIFF)
	@test -n "$$($(APIDIFF) -incompatible ./alwayson ./session)" || { echo "apidiff finds nothing where all differs"; exit 1; }
	@set -e; for r in $(RELEASES); do for p in $(LIBRARY); do \
		api=testdata/releases/$$r/$${p##*/}.api; test -f $$api || continue; \
		broken=$$($(APIDIFF) -incompatible $$api ./$$p); \
		test -z "$$broken" || { printf '%s breaks release %s:\n%s\n' $$p $$r "$$broken"; exit 1; }; done; done
	@go test $(TESTFLAGS) ./internal/lab/compat
	@set -e; for hosts in testdata/releases/*/hosts.tar.gz; do testdata/releases/test-hosts $$hosts $(TESTFLAGS); done

$(APIDIFF):
	GOBIN=$(CURDIR)/$(@D) go install golang.org/x/exp/cmd/apidiff@$(APIDIFF_VERSION)

# Holds the N11 parsers against those of each release, which it takes from the git history.
differ:
	@set -e; for r in $(RELEASES); do sbimsg/testdata/released/run $$r; done

# The deep search for races.
explore:
	@go run ./internal/lab/cmd/explore

# 100,000 long random walks.
walks:
	@go run ./internal/lab/cmd/walks

# Puts known faults into the machines, one at a time, and checks that the search finds each.
mutants:
	@go run ./internal/lab/cmd/mutants

# Runs each fuzz target for FUZZTIME.
fuzz:
	@set -e; grep -r --include='*_test.go' -o '^func Fuzz[A-Za-z]*' . | sort | while IFS=': ' read -r file _ target; do \
		go -C $$(dirname $$file) test -run '^$$' -fuzz "^$$target$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 1x; done
	@set -e; for r in $(RELEASES); do sbimsg/testdata/released/run $$r -fuzz FuzzReleased -fuzztime $(FUZZTIME) -fuzzminimizetime 1x; done

bench:
	go -C internal/interop test -run '^$$' -bench '^Benchmark(Wire|N11|Cycle|NGAP|PFCP)' -benchmem -count 5
	go -C internal/interop test -run '^$$' -bench '^BenchmarkScale' -cpu 1,2
	go test -run '^$$' -bench . ./driver
