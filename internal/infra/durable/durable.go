// Package durable writes files that are either whole and synced, or absent.
package durable

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"syscall"
)

// PartialSuffix ends the name of a file that is still being written.
const PartialSuffix = ".partial"

// Write replaces the file at path, readable by its owner alone, and makes its folder.
func Write(path string, content io.Reader) error {
	return WriteWith(path, func(file io.Writer) error {
		_, err := io.Copy(file, content)
		return err
	})
}

// WriteWith is [Write] for content that a function writes.
func WriteWith(path string, write func(io.Writer) error) error {
	dir := filepath.Dir(path)
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	// An existing partial file could be a symbolic link, or readable by others.
	_ = os.Remove(path + PartialSuffix)
	partial, err := os.OpenFile(path+PartialSuffix, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	err = write(partial)
	if err == nil {
		err = partial.Sync()
	}
	err = errors.Join(err, partial.Close())
	if err == nil {
		err = os.Rename(partial.Name(), path)
	}
	if err != nil {
		return errors.Join(err, os.Remove(partial.Name()))
	}
	return SyncDir(dir)
}

// SyncDir makes the names in a folder survive a power cut.
func SyncDir(dir string) error {
	handle, err := os.Open(dir)
	if err != nil {
		return err
	}
	return errors.Join(handle.Sync(), handle.Close())
}

// IsDiskFull reports whether err means that space or quota has run out.
func IsDiskFull(err error) bool {
	return errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT)
}
