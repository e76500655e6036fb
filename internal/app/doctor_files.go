package app

import (
	"context"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/files"
	"github.com/grantline/grantline/store"
)

// maxNamedFiles is how many missing files the doctor names.
const maxNamedFiles = 20

// checkStoredFiles reports each attached file that the file store lacks.
func (d doctor) checkStoredFiles(ctx context.Context, db *store.DB) {
	fileStore, err := openFiles(ctx, d.cfg, nil)
	if err != nil {
		// checkFiles reports this.
		return
	}
	count := 0
	err = db.EachFileInUse(ctx, func(file domain.File) error {
		ctx, cancel := context.WithTimeout(ctx, checkTimeout)
		defer cancel()
		missing, err := files.IsMissing(ctx, fileStore, file)
		if !missing {
			return err
		}
		count++
		if count <= maxNamedFiles {
			d.fail("Files", "%q is missing or damaged: restore it as %s in the file store, or replace it",
				file.Name, file.StorageKey())
		}
		return nil
	})
	if count > maxNamedFiles {
		d.fail("Files", "%d more are missing or damaged", count-maxNamedFiles)
	}
	if err != nil {
		d.fail("Files", "%v", err)
	}
	*d.filesFailed = count > 0 || err != nil
}
