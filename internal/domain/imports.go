package domain

import "time"

// PrefixImport starts the id of an import.
const PrefixImport = "imp_"

// Limits of an import.
const (
	MaxImportSize = 100 << 20
	// MaxImportErrors is how many errors are listed. All are counted.
	MaxImportErrors = 1000
)

// ImportStatus is the progress of an import.
type ImportStatus string

// The statuses of an import.
const (
	// ImportPreview waits for the merchant to confirm. Its counts are a forecast.
	ImportPreview ImportStatus = "preview"
	ImportRunning ImportStatus = "running"
	ImportDone    ImportStatus = "done"
	// ImportFailed was stopped before its last row. Rows with errors do not stop it.
	ImportFailed ImportStatus = "failed"
)

// Import is the import of one CSV file.
type Import struct {
	ID         string
	BusinessID string
	FileName   string
	Status     ImportStatus
	SendEmail  bool
	ActorKind  ActorKind
	ActorName  string
	ImportTally
	IgnoredColumns []string
	CreatedAt      time.Time
	StartedAt      *time.Time
	FinishedAt     *time.Time
}

// ImportTally counts what became of a file's rows.
type ImportTally struct {
	Total    int32
	Imported int32
	// Skipped counts the rows that already existed.
	Skipped int32
	Failed  int32
	Errors  []LineError
}

// LineError is why a row was not imported. Stored as JSON.
type LineError struct {
	Line    int    `json:"line"`
	Message string `json:"message"`
}

// Processed is how many rows have been dealt with.
func (t ImportTally) Processed() int32 { return t.Imported + t.Skipped + t.Failed }

// Count adds checked rows to the tally.
func (t *ImportTally) Count(rows []ImportRow) {
	for _, row := range rows {
		switch {
		case row.Problem != "":
			t.Failed++
			if len(t.Errors) < MaxImportErrors {
				t.Errors = append(t.Errors, LineError{Line: row.Line, Message: row.Problem})
			}
		case row.Present:
			t.Skipped++
		default:
			t.Imported++
		}
	}
}

// RowOfErased is the problem of a row whose customer was erased.
const RowOfErased = "email: This person was erased. To bring them back, add them as a customer first."

// RowDisabled is a row's status for an active access whose key is disabled.
const RowDisabled AccessStatus = "disabled"

// ImportRow is a parsed row: a customer, and optionally a product or entitlement that they
// have. It is stored as JSON until it is imported.
type ImportRow struct {
	Line  int    `json:"line"`
	Email string `json:"email,omitempty"`
	Name  string `json:"name,omitempty"`
	// Title is the name of the product, or of the entitlement if there is no product.
	Title     string `json:"title,omitempty"`
	ProductID string `json:"product_id,omitempty"`
	// EntitlementID is the one that Key is for, or the one given without a product.
	EntitlementID string `json:"entitlement_id,omitempty"`
	// OnlyKey leaves out the product's other license keys.
	OnlyKey  bool         `json:"only_key,omitempty"`
	Key      string       `json:"key,omitempty"`
	Quantity int32        `json:"quantity,omitempty"`
	Status   AccessStatus `json:"status,omitempty"`

	ExpiresAt        Term[time.Time] `json:"expires_at,omitzero"`
	KeyExpiresAt     Term[time.Time] `json:"key_expires_at,omitzero"`
	ActivationsLimit Term[int32]     `json:"activations_limit,omitzero"`

	// Nth counts this customer's rows of this product in the file, from 1.
	Nth int32 `json:"nth,omitempty"`
	// Present is set on a row that already exists, or that repeats an earlier row of the file.
	Present bool   `json:"present,omitempty"`
	Problem string `json:"problem,omitempty"`
}

// Term is a limit in an import row. With a Value it sets the limit, and Given without a
// Value it removes the limit. When it is not Given, the catalog's limit applies.
type Term[T any] struct {
	Given bool `json:"given,omitempty"`
	Value *T   `json:"value,omitempty"`
}

// Or returns the limit, or preset if the row says nothing.
func (t Term[T]) Or(preset *T) *T {
	if t.Given {
		return t.Value
	}
	return preset
}

// SubjectID returns the product's id, or else the entitlement's. It is "" for a row with
// only a customer.
func (r ImportRow) SubjectID() string {
	if r.ProductID != "" {
		return r.ProductID
	}
	return r.EntitlementID
}
