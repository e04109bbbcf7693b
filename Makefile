LINT = github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0

.PHONY: build demo test lint generate bench

build:
	go build -o bin/headend ./cmd/headend

demo:
	go run ./cmd/headend demo

test:
	go test ./...

lint:
	go vet ./...
	go run $(LINT) run --allow-parallel-runners ./...

generate:
	go generate ./...

bench:
	go test -p 1 -run '^$$' -bench . -benchtime 1x ./...
