//go:build !unix

package maintenance

func handOver(...string) error { return nil }
