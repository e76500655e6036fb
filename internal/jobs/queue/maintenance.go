package queue

// PurgeFile deletes a file's content, unless an entitlement attaches it.
type PurgeFile struct {
	BusinessID string `json:"business_id"`
	FileID     string `json:"file_id"`
}

// Kind implements [river.JobArgs].
func (PurgeFile) Kind() string { return "purge_file" }

// CheckFiles looks for attached files that the file store has lost.
type CheckFiles struct{}

// Kind implements [river.JobArgs].
func (CheckFiles) Kind() string { return "check_files" }

// CleanUp removes expired logins and files that nothing uses.
type CleanUp struct{}

// Kind implements [river.JobArgs].
func (CleanUp) Kind() string { return "tidy" }

// UpdateTotals adds the latest changes of grants and access to the dashboard's totals.
type UpdateTotals struct{}

// Kind implements [river.JobArgs].
func (UpdateTotals) Kind() string { return "fold_tallies" }
