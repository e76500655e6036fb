// Package importexport moves customers, access and keys in and out as CSV.
//
// A file is parsed once, as it arrives, and is never stored. Its rows wait in the
// database in encrypted batches. One transaction imports and deletes each batch,
// so any copy of the service can continue after a crash.
package importexport

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/secrets"
	"github.com/grantline/grantline/internal/infra/spreadsheet"
	"github.com/grantline/grantline/internal/service/lifecycle"
	"github.com/grantline/grantline/store"
)

const (
	// batchSize is the total quantity of a batch's rows, since each unit may become a key.
	batchSize  = 500
	sampleSize = 10
)

// Service carries out the use cases.
type Service struct {
	DB        *store.DB
	Keyring   *secrets.Keyring
	Lifecycle *lifecycle.Service
	Now       domain.Clock
}

// File is a CSV file to read.
type File struct {
	Name      string
	Content   io.Reader
	DateOrder spreadsheet.DateOrder
}

// Preview is what importing a file would do.
type Preview struct {
	domain.Import
	// Sample holds the first rows without errors, as they were parsed.
	Sample []domain.ImportRow
}

// DryRun reads a file and stores nothing.
func (s *Service) DryRun(ctx context.Context, businessID string, file File) (preview Preview, err error) {
	err = s.forecast(ctx, businessID, file, &preview, func([]domain.ImportRow) error { return nil })
	return preview, err
}

// Receive stores a file's rows until [Service.Start] or [Service.Discard] is called, or for a day.
func (s *Service) Receive(ctx context.Context, businessID string, file File) (domain.Import, error) {
	id := domain.NewID(domain.PrefixImport)
	preview := Preview{Import: domain.Import{ID: id, BusinessID: businessID, Status: domain.ImportPreview}}
	fileName := domain.CleanLine(file.Name, domain.MaxName)
	if err := s.DB.InsertImport(ctx, id, businessID, fileName, s.Now()); err != nil {
		return domain.Import{}, fmt.Errorf("save the import: %w", err)
	}
	var position int32
	err := s.forecast(ctx, businessID, file, &preview, func(rows []domain.ImportRow) error {
		sealed, err := s.seal(preview.ID, rows)
		if err != nil {
			return err
		}
		position++
		return s.DB.InsertImportBatch(ctx, businessID, preview.ID, position, sealed)
	})
	if err == nil {
		err = s.DB.SaveImport(ctx, preview.Import)
	}
	if err != nil {
		// If this also fails, Prune deletes the import later.
		_, _ = s.DB.DeleteUnstartedImport(context.WithoutCancel(ctx), businessID, preview.ID)
	}
	return preview.Import, err
}

// forecast parses a file and fills in the preview. It passes each batch to keep before
// checking it against the database, because the import checks it again.
func (s *Service) forecast(
	ctx context.Context, businessID string, file File, preview *Preview, keep func([]domain.ImportRow) error,
) error {
	business, err := s.DB.GetBusiness(ctx, businessID)
	if err != nil {
		return store.OrNotFound(err, "business")
	}
	names, err := s.loadNames(ctx, businessID)
	if err != nil {
		return err
	}
	table, err := spreadsheet.NewReader(file.Content, columns)
	if err != nil {
		return err
	}
	for _, heading := range table.Ignored[:min(len(table.Ignored), 50)] {
		preview.IgnoredColumns = append(preview.IgnoredColumns, domain.CleanLine(heading, 50))
	}
	p := parser{names: names, order: file.DateOrder, seen: map[digest]int32{}}
	since := s.Now()
	for {
		rows, err := p.nextBatch(table)
		if err != nil {
			return err
		}
		if len(rows) == 0 {
			return nil
		}
		if err := keep(rows); err != nil {
			return fmt.Errorf("keep the rows: %w", err)
		}
		if _, err := s.Lifecycle.CheckImportRows(ctx, s.DB.Queries, business, since, rows); err != nil {
			return err
		}
		preview.Total += int32(len(rows))
		preview.Count(rows)
		preview.sample(rows)
	}
}

func (p *parser) nextBatch(table *spreadsheet.Reader) (rows []domain.ImportRow, err error) {
	for units := 0; units < batchSize; {
		cells, err := table.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, err
		}
		row := p.parse(cells)
		rows = append(rows, row)
		units += max(int(row.Quantity), 1)
	}
	return rows, nil
}

func (p *Preview) sample(rows []domain.ImportRow) {
	for _, row := range rows {
		if row.Problem == "" && len(p.Sample) < sampleSize {
			p.Sample = append(p.Sample, row)
		}
	}
}

// Get returns an import, with a sample while it waits to be started.
func (s *Service) Get(ctx context.Context, businessID, id string) (preview Preview, err error) {
	preview.Import, err = s.DB.GetImport(ctx, businessID, id)
	if err != nil {
		return preview, store.OrNotFound(err, "import")
	}
	if preview.Status != domain.ImportPreview {
		return preview, nil
	}
	_, rows, err := s.firstBatch(ctx, s.DB.Queries, preview.Import)
	preview.sample(rows)
	return preview, err
}

func (s *Service) seal(importID string, rows []domain.ImportRow) ([]byte, error) {
	text, err := json.Marshal(rows)
	return s.Keyring.Seal(importID, string(text)), err
}

func (s *Service) open(importID string, sealed []byte) (rows []domain.ImportRow, err error) {
	text, err := s.Keyring.Open(importID, sealed)
	if err == nil {
		err = json.Unmarshal([]byte(text), &rows)
	}
	return rows, err
}

// firstBatch returns no rows when none are left.
func (s *Service) firstBatch(
	ctx context.Context, q *store.Queries, job domain.Import,
) (position int32, rows []domain.ImportRow, err error) {
	batch, err := q.GetNextImportBatch(ctx, job.BusinessID, job.ID)
	if store.IsMissing(err) {
		return 0, nil, nil
	}
	if err != nil {
		return 0, nil, fmt.Errorf("load the rows: %w", err)
	}
	rows, err = s.open(job.ID, batch.Sealed)
	return batch.Position, rows, err
}

// Prune deletes files that were never started after a day, and reports after 30.
func (s *Service) Prune(ctx context.Context) error {
	return s.DB.PruneImports(ctx, s.Now().Add(-24*time.Hour), s.Now().AddDate(0, 0, -30))
}
