package importexport

import (
	"context"
	"fmt"
	"slices"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
)

// erasedErrorText replaces an error message that mentioned a customer who has since been erased.
const erasedErrorText = "This row has an error. Its text was removed when a customer was erased."

// EraseCustomerData clears an erased customer from the rows that wait to be imported, and
// from the imports' reports.
func (s *Service) EraseCustomerData(ctx context.Context, identifiers domain.ErasedIdentifiers) error {
	imports, err := s.DB.ListImports(ctx, identifiers.BusinessID, store.Page{})
	if err != nil {
		return fmt.Errorf("list the imports: %w", err)
	}
	for _, job := range imports {
		if err := s.eraseFromRows(ctx, job, identifiers); err != nil {
			return fmt.Errorf("clear the rows of %s: %w", job.ID, err)
		}
		if err := s.eraseFromReport(ctx, job.ID, identifiers); err != nil {
			return fmt.Errorf("clear the report of %s: %w", job.ID, err)
		}
	}
	return nil
}

// eraseFromRows needs no lock. A batch that is imported meanwhile is deleted, and the
// import itself checks its rows for erased customers.
func (s *Service) eraseFromRows(ctx context.Context, job domain.Import, identifiers domain.ErasedIdentifiers) error {
	for after := int32(0); ; {
		batch, err := s.DB.GetImportBatchAfter(ctx, job.BusinessID, job.ID, after)
		if store.IsMissing(err) {
			return nil
		}
		if err != nil {
			return err
		}
		rows, err := s.open(job.ID, batch.Sealed)
		if err != nil {
			return err
		}
		changed := false
		for i, row := range rows {
			if identifiers.HasAddress(row.Email) {
				rows[i] = domain.ImportRow{Line: row.Line, Problem: domain.RowOfErased}
				changed = true
			} else if identifiers.In(row.Problem) {
				rows[i].Problem = erasedErrorText
				changed = true
			}
		}
		after = batch.Position
		if !changed {
			continue
		}
		sealed, err := s.seal(job.ID, rows)
		if err == nil {
			err = s.DB.UpdateImportBatch(ctx, job.BusinessID, job.ID, batch.Position, sealed)
		}
		if err != nil {
			return err
		}
	}
}

func (s *Service) eraseFromReport(ctx context.Context, id string, identifiers domain.ErasedIdentifiers) error {
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		job, err := tx.LockImport(ctx, identifiers.BusinessID, id)
		if store.IsMissing(err) {
			return nil
		}
		if err == nil && identifiers.In(job.FileName) {
			err = tx.RenameImport(ctx, job.BusinessID, id, "A file whose name was erased")
		}
		if err != nil {
			return err
		}
		job.IgnoredColumns = slices.DeleteFunc(job.IgnoredColumns, identifiers.In)
		for i, failure := range job.Errors {
			if identifiers.In(failure.Message) {
				job.Errors[i].Message = erasedErrorText
			}
		}
		return tx.SaveImport(ctx, job)
	})
}
