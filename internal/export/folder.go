package export

import (
	"cmp"
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"time"

	"headend/internal/metering"
	"headend/internal/store"
)

// Folders writes the files of export schedules, all within one directory.
type Folders struct {
	Directory string
	Store     *store.Store
	Now       func() time.Time
}

// Prepare makes a folder, and refuses one that would lie outside the directory.
func (f Folders) Prepare(folder string) error {
	if f.Directory == "" {
		return metering.Errorf(metering.CodeConflict, "this server has no directory to write files to; start it with --export-dir")
	}
	if folder != "" && (!fs.ValidPath(folder) || metering.CheckName(folder) != nil) {
		return metering.Invalid("folder", "give a path within the export directory, such as retailers/0762, with no .. and no / at either end")
	}
	root, err := f.open(folder)
	if err != nil {
		return metering.Invalid("folder", "it cannot be made within the export directory: %v", cmp.Or(errors.Unwrap(err), err))
	}
	return root.Close()
}

// open makes a folder and opens it. It follows no link that leads out of the directory.
func (f Folders) open(folder string) (*os.Root, error) {
	root, err := os.OpenRoot(f.Directory)
	if err != nil {
		return nil, err
	}
	defer root.Close()
	folder = path.Clean(folder)
	if err := root.MkdirAll(folder, 0o750); err != nil {
		return nil, err
	}
	return root.OpenRoot(folder)
}

// put writes a file under a temporary name, and renames it once it is whole.
func (f Folders) put(folder, name string, write func(io.Writer) error) error {
	root, err := f.open(folder)
	if err != nil {
		return err
	}
	defer root.Close()
	partial := "." + name + ".partial"
	out, err := root.OpenFile(partial, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o640)
	if err != nil {
		return err
	}
	if err = cmp.Or(write(out), out.Sync(), out.Close()); err == nil {
		err = root.Rename(partial, name)
	}
	if err != nil {
		_ = root.Remove(partial)
	}
	return err
}

// remove deletes a file, if it is there.
func (f Folders) remove(folder, name string) error {
	root, err := f.open(folder)
	if err != nil {
		return err
	}
	defer root.Close()
	if err := root.Remove(name); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}
