package queue

// PurgeFile deletes a file's content, unless an entitlement attaches it.
type PurgeFile struct {
	BusinessID string `json:"business_id"`
	FileID     string `json:"file_id"`
}

// Kind implements [river.JobArgs].
func (PurgeFile) Kind() string { return "purge_file" }

// Tidy removes expired logins and files that nothing uses.
type Tidy struct{}

// Kind implements [river.JobArgs].
func (Tidy) Kind() string { return "tidy" }

// FoldTallies adds the latest changes to grants to the dashboard's totals.
type FoldTallies struct{}

// Kind implements [river.JobArgs].
func (FoldTallies) Kind() string { return "fold_tallies" }
