//go:build unix

package maintenance

import (
	"errors"
	"os"
	"path/filepath"
	"syscall"
)

// giveToFolderOwner gives files that root made to the owner of their folder, so that a server that runs as that user
// can still open them.
func giveToFolderOwner(paths ...string) error {
	if os.Geteuid() != 0 {
		return nil
	}
	for _, path := range paths {
		folder, err := os.Stat(filepath.Dir(path))
		if err != nil {
			return err
		}
		if owner := folder.Sys().(*syscall.Stat_t); owner.Uid != 0 {
			if err := os.Lchown(path, int(owner.Uid), int(owner.Gid)); err != nil && !errors.Is(err, os.ErrNotExist) {
				return err
			}
		}
	}
	return nil
}
