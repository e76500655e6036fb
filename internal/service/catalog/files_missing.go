package catalog

import (
	"context"
	"fmt"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/files"
)

// pageCheckTimeout bounds the checks that a download or a page waits for.
const pageCheckTimeout = 3 * time.Second

// IsFileMissing checks a file just before its download. If the store cannot tell, the download
// goes ahead, since a customer may reach a bucket that we cannot.
func (s *Service) IsFileMissing(ctx context.Context, file domain.File) bool {
	ctx, cancel := context.WithTimeout(ctx, pageCheckTimeout)
	defer cancel()
	missing, err := s.checkFile(ctx, file)
	if err != nil {
		s.Logger.WarnContext(ctx, "cannot check a file", "file_id", file.ID, "error", err)
	}
	return missing
}

// RecheckMissingFiles looks again for the files that a business's alert counts, so that the
// alert ends as soon as they are back. Files that it has no time for stay listed.
func (s *Service) RecheckMissingFiles(ctx context.Context, businessID string) error {
	missing, err := s.DB.ListMissingFiles(ctx, businessID, domain.MaxAlertCases)
	if err != nil {
		return fmt.Errorf("list the missing files: %w", err)
	}
	ctx, cancel := context.WithTimeout(ctx, pageCheckTimeout)
	defer cancel()
	for _, file := range missing {
		if ctx.Err() == nil {
			s.IsFileMissing(ctx, file)
		}
	}
	return nil
}

// CheckFiles checks every attached file of every business, so that a loss is found before a
// customer meets it.
func (s *Service) CheckFiles(ctx context.Context) error {
	return s.DB.EachFileInUse(ctx, func(file domain.File) error {
		_, err := s.checkFile(ctx, file)
		return err
	})
}

// checkFile asks the store for a file, and records the answer if it has changed.
func (s *Service) checkFile(ctx context.Context, file domain.File) (missing bool, err error) {
	missing, err = files.IsMissing(ctx, s.Files, file)
	if err != nil {
		return false, err
	}
	if missing == (file.MissingSince != nil) {
		return missing, nil
	}
	var since *time.Time
	if missing {
		since = new(s.Now())
		s.Logger.WarnContext(ctx, "a stored file is missing", "path", file.StorageKey())
	}
	return missing, s.DB.SetFileMissing(ctx, file.BusinessID, file.ID, since)
}
