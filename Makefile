MODULES := . internal/interop examples/smf

# Further flags for go test, as in: make test TESTFLAGS=-race
TESTFLAGS ?=
FUZZTIME ?= 5m
GOLANGCI_LINT ?= golangci-lint

.PHONY: test lint explore mutants fuzz bench

# Every test of every module.
test:
	@set -e; for m in $(MODULES); do go -C $$m test $(TESTFLAGS) ./...; done

lint:
	@unformatted=$$(gofmt -l .); test -z "$$unformatted" || { echo "not formatted: $$unformatted"; exit 1; }
	@set -e; for m in $(MODULES); do go -C $$m vet ./...; (cd $$m && $(GOLANGCI_LINT) run ./...); done

# The deep search for races.
explore:
	@go run ./internal/lab/cmd/explore

# Puts known faults into the machines, one at a time, and checks that the search finds each.
mutants:
	@go run ./internal/lab/cmd/mutants

# Runs each fuzz target for FUZZTIME.
fuzz:
	@set -e; grep -r --include='*_test.go' -o '^func Fuzz[A-Za-z]*' . | sort | while IFS=': ' read -r file _ target; do \
		go -C $$(dirname $$file) test -run '^$$' -fuzz "^$$target$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 1x; done

bench:
	go -C internal/interop test -run '^$$' -bench '^Benchmark(Cycle|NGAP|PFCP)' -benchmem -count 5
	go -C internal/interop test -run '^$$' -bench '^BenchmarkScale' -cpu 1,2
