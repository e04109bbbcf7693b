LINT = github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0
OASDIFF = github.com/oasdiff/oasdiff@v1.39.0

.PHONY: build dist demo pictures test lint generate bench fuzz compatible baseline fixture

build:
	go build -buildvcs=true -trimpath -o bin/headend ./cmd/headend

dist: build
	packaging/dist

demo:
	go run ./cmd/headend demo

# This is explained in docs/developing/manual.md.
pictures: build
	go run ./packaging/pictures

test:
	go test ./...

lint:
	go vet ./...
	go run $(LINT) run --allow-parallel-runners ./...

generate:
	go generate ./...

bench:
	go test -p 1 -run '^$$' -bench . -benchtime 1x ./...

# Go fuzzes one target at a time. All are run, and any finding fails the whole.
FUZZTIME = 30s
FUZZFLAGS = -parallel 1 -fuzzminimizetime 2s

fuzz:
	@failed=; \
	for found in $$(grep -rEo --include='*_test.go' '^func Fuzz[A-Za-z0-9_]*' . | sed 's/func //' | sort); do \
		echo "$$found"; \
		go test "$$(dirname "$${found%:*}")" -run '^$$' -fuzz "^$${found#*:}\$$" -fuzztime $(FUZZTIME) $(FUZZFLAGS) || failed="$$failed $$found"; \
	done; \
	test -z "$$failed" || { echo "failed:$$failed"; exit 1; }

# These three are explained in docs/developing/releasing.md.
SPEC = openapi.yaml

compatible:
	go run $(OASDIFF) breaking --fail-on WARN --severity-levels .ci/oasdiff-levels.txt .ci/baseline/openapi.yaml $(SPEC)

baseline:
	cp $(SPEC) .ci/baseline/openapi.yaml
	go test -count=1 ./cmd/headend -run TestNothingPromised -update
	go test -count=1 ./api/soap -run TestSOAP2KeepsWhatItPromised -promise

fixture:
	go test -count=1 ./internal/server/upkeep -run TestSpecimenFillsEveryTable -update
	go test -count=1 ./internal/server/upkeep -run Fixture
