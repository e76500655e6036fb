package importexport

import (
	"context"
	"fmt"
	"slices"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
)

// withheld stands for an error that quoted someone who has since been erased.
const withheld = "This row has an error. Its text was removed when a customer was erased."

// EraseCustomerData clears an erased customer from the rows that wait, and from the reports.
func (s *Service) EraseCustomerData(ctx context.Context, traces domain.ErasedIdentifiers) error {
	imports, err := s.DB.ListImports(ctx, traces.BusinessID, store.Page{})
	if err != nil {
		return fmt.Errorf("list the imports: %w", err)
	}
	for _, job := range imports {
		if err := s.forgetRows(ctx, job, traces); err != nil {
			return fmt.Errorf("clear the rows of %s: %w", job.ID, err)
		}
		if err := s.forgetReport(ctx, job.ID, traces); err != nil {
			return fmt.Errorf("clear the report of %s: %w", job.ID, err)
		}
	}
	return nil
}

// forgetRows needs no lock: a batch that is imported meanwhile is gone, and has had its rows judged.
func (s *Service) forgetRows(ctx context.Context, job domain.Import, traces domain.ErasedIdentifiers) error {
	for after := int32(0); ; {
		batch, err := s.DB.GetImportBatchAfter(ctx, job.BusinessID, job.ID, after)
		if store.IsMissing(err) {
			return nil
		} else if err != nil {
			return err
		}
		rows, err := s.open(job.ID, batch.Sealed)
		if err != nil {
			return err
		}
		changed := false
		for i, row := range rows {
			if traces.HasAddress(row.Email) {
				rows[i], changed = domain.ImportRow{Line: row.Line, Problem: domain.RowOfErased}, true
			} else if traces.In(row.Problem) {
				rows[i].Problem, changed = withheld, true
			}
		}
		if after = batch.Position; !changed {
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

func (s *Service) forgetReport(ctx context.Context, id string, traces domain.ErasedIdentifiers) error {
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		job, err := tx.LockImport(ctx, traces.BusinessID, id)
		if store.IsMissing(err) {
			return nil
		}
		if err == nil && traces.In(job.FileName) {
			err = tx.RenameImport(ctx, job.BusinessID, id, "A file whose name was erased")
		}
		if err != nil {
			return err
		}
		job.IgnoredColumns = slices.DeleteFunc(job.IgnoredColumns, traces.In)
		for i, failure := range job.Errors {
			if traces.In(failure.Message) {
				job.Errors[i].Message = withheld
			}
		}
		return tx.SaveImport(ctx, job)
	})
}
