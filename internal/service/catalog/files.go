package catalog

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/store"
)

const (
	// MaxFiles is the most files that one entitlement may have.
	MaxFiles = 100
	// unusedFileLifetime is longer than any upload. It also gives the merchant a day to
	// attach a file again that an update left out by mistake.
	unusedFileLifetime = 24 * time.Hour
)

// RemoveFile takes a file off an entitlement, and deletes it unless another has
// it too. Removing one that is not there changes nothing.
func (s *Service) RemoveFile(ctx context.Context, caller domain.Caller, entitlementID, fileID string) error {
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		entitlement, err := requireFilesType(tx.LockEntitlement(ctx, caller.BusinessID, entitlementID))
		if err != nil {
			return err
		}
		remove := func(ids []string) []string {
			if slices.Contains(ids, fileID) {
				tx.Enqueue(queue.PurgeFile{BusinessID: caller.BusinessID, FileID: fileID})
			}
			return slices.DeleteFunc(ids, func(id string) bool { return id == fileID })
		}
		return s.editContent(ctx, tx, entitlement, func() error {
			return s.editFiles(ctx, tx, entitlement, "file_id", remove)
		})
	})
}

// PurgeFile deletes a file that no entitlement has, content first.
func (s *Service) PurgeFile(ctx context.Context, businessID, fileID string) error {
	file, err := s.DB.DisownUnusedFile(ctx, businessID, fileID)
	if store.IsMissing(err) {
		return nil
	}
	if err == nil {
		err = s.Files.Delete(ctx, file)
	}
	if err != nil {
		return err
	}
	return s.DB.DeleteFile(ctx, businessID, fileID)
}

// PurgeUnusedFiles deletes abandoned uploads and files long detached.
func (s *Service) PurgeUnusedFiles(ctx context.Context) error {
	unused, err := s.DB.ListUnusedFiles(ctx, s.Now().Add(-unusedFileLifetime))
	if err != nil {
		return fmt.Errorf("list unused files: %w", err)
	}
	for _, file := range unused {
		if err := s.PurgeFile(ctx, file.BusinessID, file.ID); err != nil {
			return err
		}
	}
	return nil
}

// requireFilesType wraps the look-up of an entitlement, and refuses one whose type has no files.
func requireFilesType(entitlement domain.Entitlement, err error) (domain.Entitlement, error) {
	if err == nil && entitlement.Type != domain.TypeDigitalFiles {
		err = domain.Refuse(domain.KindInvalid,
			"Only a digital_files entitlement has files. This one is %s.", entitlement.Type)
	}
	return entitlement, store.OrNotFound(err, "entitlement")
}

// editFiles passes the file ids of a locked entitlement to edit, and attaches the files
// that it returns. Problems are reported on field.
func (s *Service) editFiles(
	ctx context.Context, tx *store.Tx, e domain.Entitlement, field string, edit func([]string) []string,
) error {
	attached, err := tx.ListAttachedFiles(ctx, e.BusinessID, []string{e.ID})
	if err != nil {
		return fmt.Errorf("list the files: %w", err)
	}
	var current []string
	for _, row := range attached {
		current = append(current, row.File.ID)
	}
	wanted := distinct(edit(slices.Clone(current)))
	if len(wanted) > MaxFiles {
		return domain.Invalid(field, "An entitlement can have at most %d files.", MaxFiles)
	}

	touched := slices.Concat(current, wanted)
	files, err := tx.LockFiles(ctx, e.BusinessID, touched)
	if err != nil {
		return fmt.Errorf("lock the files: %w", err)
	}
	for _, id := range wanted {
		if !slices.ContainsFunc(files, func(f domain.File) bool { return f.ID == id && f.SHA256 != "" }) {
			return domain.Invalid(field, "There is no uploaded file with the id %q.", domain.CleanLine(id, 60))
		}
	}
	if err := tx.DetachFiles(ctx, e.BusinessID, e.ID); err != nil {
		return fmt.Errorf("detach the files: %w", err)
	}
	if err := tx.AttachFiles(ctx, e.BusinessID, e.ID, wanted); err != nil {
		return fmt.Errorf("attach the files: %w", err)
	}
	return tx.MarkUnusedFiles(ctx, s.Now(), e.BusinessID, touched)
}
