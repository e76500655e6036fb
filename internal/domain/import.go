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

// ImportStatus is how far an import has got.
type ImportStatus string

// The statuses of an import.
const (
	// ImportPreview waits for the merchant's word. Its counts are a forecast.
	ImportPreview ImportStatus = "preview"
	ImportRunning ImportStatus = "running"
	ImportDone    ImportStatus = "done"
	// ImportFailed was stopped before its last row. Rows with errors do not stop it.
	ImportFailed ImportStatus = "failed"
)

// Import is one CSV file on its way in.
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
	// Skipped rows were here already.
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

// Count adds rows that have been judged.
func (t *ImportTally) Count(rows []ImportRow) {
	for _, row := range rows {
		switch {
		case row.Problem != "":
			if t.Failed++; len(t.Errors) < MaxImportErrors {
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

// ImportRow is a row that has been read: a customer, and perhaps something that
// they hold. It is stored as JSON until it is imported.
type ImportRow struct {
	Line  int    `json:"line"`
	Email string `json:"email,omitempty"`
	Name  string `json:"name,omitempty"`
	// Title names the product, or else the entitlement.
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
	// Present is set on a row that is here already, or repeats an earlier one.
	Present bool   `json:"present,omitempty"`
	Problem string `json:"problem,omitempty"`
}

// Term is a limit that a row sets, lifts (Given without a Value), or leaves to the catalogue.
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

// SubjectID is the product, or else the entitlement, or "" for a customer alone.
func (r ImportRow) SubjectID() string {
	if r.ProductID != "" {
		return r.ProductID
	}
	return r.EntitlementID
}
