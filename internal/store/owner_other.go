//go:build !unix

package store

func handOver(...string) error { return nil }
