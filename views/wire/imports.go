package wire

import (
	"time"

	"github.com/grantline/grantline/internal/domain"
)

// ImportReport counts what became, or would become, of a file's rows.
type ImportReport struct {
	Rows           int32         `json:"rows" doc:"All but the header and empty rows."`
	Imported       int32         `json:"imported"`
	Skipped        int32         `json:"skipped" doc:"Here already, or a repeat of an earlier row."`
	Failed         int32         `json:"failed"`
	Errors         []ImportError `json:"errors" doc:"The first 1,000."`
	IgnoredColumns []string      `json:"ignored_columns"`
}

// ImportError is why a row is left out.
type ImportError struct {
	Line    int    `json:"line" doc:"Where the row starts in the file, counted from 1."`
	Message string `json:"message"`
}

func importReportOf(i domain.Import) ImportReport {
	return ImportReport{
		Rows:           i.Total,
		Imported:       i.Imported,
		Skipped:        i.Skipped,
		Failed:         i.Failed,
		IgnoredColumns: append([]string{}, i.IgnoredColumns...),
		Errors:         ItemsOf(i.Errors, func(e domain.LineError) ImportError { return ImportError(e) }).Items,
	}
}

// Import is an import that has started.
type Import struct {
	ID        string `json:"id"`
	Status    string `json:"status" enum:"running,done,failed" doc:"Rows with errors do not make it fail."`
	Processed int32  `json:"processed"`
	ImportReport
	CreatedAt  time.Time  `json:"created_at"`
	FinishedAt *time.Time `json:"finished_at"`
}

// ImportOf converts an import.
func ImportOf(i domain.Import) Import {
	return Import{
		ID:           i.ID,
		Status:       string(i.Status),
		Processed:    i.Processed(),
		ImportReport: importReportOf(i),
		CreatedAt:    i.CreatedAt,
		FinishedAt:   i.FinishedAt,
	}
}

// DryRun is the response to POST /imports?dry_run=true.
type DryRun struct {
	ImportReport
	Preview []ImportRow `json:"preview" doc:"The first ten rows without errors, as they were understood."`
}

// ImportRow is a row as it was understood.
type ImportRow struct {
	Email            string     `json:"email"`
	Name             string     `json:"name"`
	ProductID        *string    `json:"product_id"`
	Key              *string    `json:"key"`
	ExpiresAt        *time.Time `json:"expires_at"`
	ActivationsLimit *int32     `json:"activations_limit"`
	Quantity         int32      `json:"quantity"`
	Status           *string    `json:"status"`
}

// DryRunOf converts the result of a dry run, with its first rows.
func DryRunOf(i domain.Import, sample []domain.ImportRow) DryRun {
	return DryRun{ImportReport: importReportOf(i), Preview: ItemsOf(sample, func(r domain.ImportRow) ImportRow {
		return ImportRow{
			Email:            r.Email,
			Name:             r.Name,
			ProductID:        orNull(r.ProductID),
			Key:              orNull(r.Key),
			ExpiresAt:        r.ExpiresAt.Value,
			ActivationsLimit: r.ActivationsLimit.Value,
			Quantity:         r.Quantity,
			Status:           orNull(string(r.Status)),
		}
	}).Items}
}
