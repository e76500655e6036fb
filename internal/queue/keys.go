package queue

// ServePool gives a pool's keys to the grants that wait for one.
type ServePool struct {
	BusinessID    string `json:"business_id"`
	EntitlementID string `json:"entitlement_id"`
}

// Kind implements [river.JobArgs].
func (ServePool) Kind() string { return "serve_pool" }

// RunImport works through what is left of an import.
type RunImport struct {
	BusinessID string `json:"business_id"`
	ImportID   string `json:"import_id"`
}

// Kind implements [river.JobArgs].
func (RunImport) Kind() string { return "run_import" }
