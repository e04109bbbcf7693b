//go:build !unix

package maintenance

func giveToFolderOwner(...string) error { return nil }
